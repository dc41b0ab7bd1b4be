"""What Nordic, hypoDD and NonLinLoc files mean, where ObsPy's readers only copy the numbers.

A pick that the analyst excluded gets the `evaluation_status` "rejected", so that no method uses
it. A weight of 0 that a program arrived at is only a result, and stays in the arrival.
"""

import re
from collections import Counter

from obspy.core.event import Amplitude, Catalog, Origin, Pick

from ...events.extras import INTERVAL, NORDIC_WEIGHT, set_extra
from ...stations.names import split_label
from ...text.source import Source
from .. import weight_codes
from . import foreign, phase_file

_NORDIC_UNUSED, _NORDIC_DIFFERENCE = "4", "9"
# SEISAN gives the IASPEI amplitudes in nm, or in nm/s where the name has a V.
_NORDIC_AMPLITUDE = re.compile(r"I?(?:Amb|AMs_20)|AM[PSB]|(?P<velocity>I?V(?:mB|Ms)_BB)")
# NonLinLoc's control files give 99999.9 s as the error of quality 4, which is not to count.
_NONLINLOC_UNUSED_S = 9999.0
_SCATTER = re.compile(rb"^SCATTER\b.*?^END_SCATTER[^\n]*\n?", re.MULTILINE | re.DOTALL)
_BARE_KEYWORD = re.compile(rb"^(?!END_NLLOC|END_PHASE)\S+[ \t\r]*$", re.MULTILINE)


def read_nordic(source: Source, name: str, lost: Counter[str]) -> Catalog:
    """Weight code 4 excludes a reading, and 9 says that its station has no sound clock."""
    catalog = foreign.read(source, "event", name)
    for event in catalog:
        codes = [(pick, _weight_code(pick)) for pick in event.picks]
        clockless = {p.waveform_id.station_code for p, code in codes if code == _NORDIC_DIFFERENCE}
        for pick, code in codes:
            if code == _NORDIC_UNUSED:
                pick.evaluation_status = "rejected"
            elif code.isdigit() and (error_s := weight_codes.uncertainty_s(int(code))):
                pick.time_errors.uncertainty = error_s
            if pick.waveform_id.station_code in clockless:
                set_extra(pick, nominal_time=INTERVAL)
        picks = {pick.resource_id.id: pick for pick in event.picks}
        for amplitude in event.amplitudes:
            if pick := picks.get(str(amplitude.pick_id)):
                _scale_amplitude(amplitude, pick)
    if untimed := _untimed_nordic_lines(source):
        lost["pick"] += len(untimed)
        source.warn(untimed[0], "ObsPy passes over a reading that has no time; give it one")
    return catalog


def _weight_code(pick: Pick) -> str:
    return str(vars(pick).get("extra", {}).get(NORDIC_WEIGHT, {}).get("value"))


def _scale_amplitude(amplitude: Amplitude, pick: Pick) -> None:
    """ObsPy turns only the amplitudes for ML into metres."""
    amplitude.evaluation_status = pick.evaluation_status
    named = _NORDIC_AMPLITUDE.fullmatch(pick.phase_hint or "")
    if named and amplitude.unit is None:
        amplitude.generic_amplitude /= 1e9
        amplitude.type, amplitude.unit = named[0], "m/s" if named["velocity"] else "m"


def _untimed_nordic_lines(source: Source) -> list[int]:
    """The phase lines of the older layout that name a phase and leave its time blank."""
    found, in_phases = [], False
    with source.open() as stream:
        for number, line in enumerate(stream, 1):
            if not line.strip() or line.startswith(b" STAT "):
                in_phases = line.startswith(b" STAT SP")
            elif in_phases and line[79:80].strip() in (b"", b"4"):
                found += [number] * bool(line[10:14].strip() and not line[18:28].strip())
    return found


def read_hypodd(source: Source, name: str, lost: Counter[str]) -> Catalog:
    """A weight of 0 excludes a pick. A minus sign tells ph2dt to keep it, whatever its weight."""
    catalog = foreign.read(source, "event", name, phase_file.tidied(source))
    for event in catalog:
        for pick, arrival in zip(event.picks, event.origins[0].arrivals, strict=True):
            if arrival.time_weight == 0:
                pick.evaluation_status = "rejected"
            elif arrival.time_weight < 0:
                set_extra(arrival, weight_as_written=arrival.time_weight)
                arrival.time_weight = -arrival.time_weight
    return catalog


def read_nonlinloc(source: Source, name: str, lost: Counter[str]) -> Catalog:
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
