"""What NonLinLoc's .hyp file means, where ObsPy's reader only copies the numbers.

A pick that the analyst excluded gets the `evaluation_status` "rejected", so that no method uses
it. A weight of 0 that a program arrived at is only a result, and stays in the arrival.
"""

import re
from collections import Counter

from obspy.core.event import Catalog, Origin

from ...stations.names import split_label
from ...text.source import Source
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
    picks = [pick for event in catalog for pick in event.picks]
    for pick, prior in zip(picks, _prior_weights(content), strict=False):
        if prior == 0 or (pick.time_errors.uncertainty or 0) >= _NONLINLOC_UNUSED_S:
            pick.evaluation_status = "rejected"
        stream = pick.waveform_id
        if label := split_label(stream.station_code):
            stream.network_code, stream.station_code = label.network, label.station
            stream.location_code = label.location
    for event in catalog:
        _mend_nonlinloc_origin(event.origins[0])
    return catalog


def _prior_weights(content: bytes) -> list[float]:
    """One for each phase line; 1 in the older layout, which has no such column."""
    weights = []
    for heading, lines in re.findall(rb"(?ms)^(PHASE [^\n]*)\n(.*?)^END_PHASE", content):
        has_column = heading.split().index(b">") == 16
        rows = filter(None, map(bytes.split, lines.splitlines()))
        weights += [float(row[14]) if has_column else 1.0 for row in rows]
    return weights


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
