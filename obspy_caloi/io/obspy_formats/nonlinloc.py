"""What NonLinLoc's .hyp file means, where ObsPy's reader only copies or drops the numbers.

A pick that the analyst excluded gets the `evaluation_status` "rejected", so that no method uses
it. A weight of 0 that a program arrived at is only a result, and stays in the arrival.
"""

import re
from collections import Counter
from collections.abc import Iterator

from obspy.core.event import Amplitude, Catalog, Magnitude, Origin

from ...events.extras import set_extra
from ...stations.names import split_label
from ...text.source import Source
from ...text.values import NUMBER
from ..programs.nonlinloc import magnitudes_on
from . import foreign

# NonLinLoc's control files give 99999.9 s as the error of quality 4, which is not to count.
_NONLINLOC_UNUSED_S = 9999.0
_SCATTER = re.compile(rb"^SCATTER\b.*?^END_SCATTER[^\n]*\n?", re.MULTILINE | re.DOTALL)
_BARE_KEYWORD = re.compile(rb"^(?!END_NLLOC|END_PHASE)\S+[ \t\r]*$", re.MULTILINE)


def read(source: Source, name: str, lost: Counter[str]) -> Catalog:
    """A prior weight of 0 excludes a pick. The samples of the posterior are passed over."""
    with source.open() as stream:
        content = b"\n".join(stream.read().splitlines())
    content = _BARE_KEYWORD.sub(b"", _SCATTER.sub(b"", content))
    # ObsPy fails without a COMMENT line, and of several it takes the last.
    content = re.sub(rb"(?m)^NLLOC .*\n", rb'\g<0>COMMENT ""\n', content)
    catalog = foreign.read(source, "event", name, content)
    picks = [(event, pick) for event in catalog for pick in event.picks]
    for (event, pick), (coda_s, size, period_s, prior) in zip(picks, _rest(content), strict=False):
        if prior == 0 or (pick.time_errors.uncertainty or 0) >= _NONLINLOC_UNUSED_S:
            pick.evaluation_status = "rejected"
        stream = pick.waveform_id
        if label := split_label(stream.station_code):
            stream.network_code, stream.station_code = label.network, label.station
            stream.location_code = label.location
        owner = {"pick_id": pick.resource_id, "waveform_id": stream}
        if size > 0:
            made = Amplitude(generic_amplitude=size, unit="other", **owner)
            made.period = max(period_s, 0) or None
            set_extra(made, unit_as_written="peak to peak")
            event.amplitudes.append(made)
        if coda_s > 0:
            coda = {"type": "END", "category": "duration", "unit": "s"}
            event.amplitudes.append(Amplitude(generic_amplitude=coda_s, **coda, **owner))
    for event, line in zip(catalog, re.findall(rb"(?m)^QUALITY .*", content), strict=False):
        _mend_nonlinloc_origin(origin := event.origins[0])
        event.magnitudes += [
            Magnitude(mag=size.value, magnitude_type=size.kind, origin_id=origin.resource_id)
            for size in magnitudes_on(line.decode("latin-1"))
        ]
    return catalog


def _rest(content: bytes) -> Iterator[list[float]]:
    """Each phase line's coda, amplitude, period and prior weight (1 in the older layout)."""
    for heading, lines in re.findall(rb"(?ms)^(PHASE [^\n]*)\n(.*?)^END_PHASE", content):
        has_column = heading.split().index(b">") == 16
        rows = filter(None, map(bytes.split, lines.splitlines()))
        for row in rows:
            words = [*row[11:14], row[14] if has_column else b"1"]
            yield [
                float(word) if NUMBER.fullmatch(word.decode("latin-1")) else -1 for word in words
            ]


def _mend_nonlinloc_origin(origin: Origin) -> None:
    for arrival in origin.arrivals:
        # For a station without travel times NonLinLoc prints zeros, which mean none.
        if not (arrival.time_weight or arrival.distance or arrival.azimuth):
            arrival.distance = arrival.azimuth = arrival.takeoff_angle = None
            arrival.time_residual = arrival.time_residual or None
    errors = origin.origin_uncertainty
    ellipsoid, ellipse_m = errors.confidence_ellipsoid, errors.max_horizontal_uncertainty
    # ObsPy 1.5 leaves the ellipsoid in km, which shows as one far smaller than its own shadow.
    if ellipsoid and ellipse_m and ellipsoid.semi_major_axis_length < ellipse_m / 10:
        for axis in ("major", "minor", "intermediate"):
            key = f"semi_{axis}_axis_length"
            ellipsoid[key] = round(1000 * ellipsoid[key], 3)
