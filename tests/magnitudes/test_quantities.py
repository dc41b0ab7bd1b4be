"""Ground motion or a Wood–Anderson trace, and in what unit. All the events are made up."""

import io
import math

import pytest
from amplitude_events import quake
from obspy import Catalog
from obspy.core.event import Magnitude, StationMagnitude

import obspy_caloi as caloi
from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.events.amplitudes import ground_motions
from obspy_caloi.events.extras import set_extra
from obspy_caloi.io import write_table
from obspy_caloi.magnitudes import amplitude_uses

AT_100_KM = 100 / 111.195


def richter(ml, per_mm, count=4, authority=None, written=None, **fields):
    """By Richter's definition, a trace of 1 mm at 100 km is ML 3. `per_mm` is the unit's."""
    value = 10 ** (ml - 3) * per_mm
    reading = {"at": AT_100_KM, "nm": value * 1e9, "phase": None, "type": "AML"} | fields
    event, stations = quake(*[reading] * count, depth_km=0.001)
    for number, amplitude in enumerate(event.amplitudes):
        amplitude.resource_id = f"{authority or 'smi:made.up'}/Amp/{number}"
        set_extra(amplitude, unit_as_written=written)
    return event, stations


def measured(event, stations=None):
    with collect_warnings() as said:
        found = caloi.estimate_magnitudes(event, stations)
    return (found[0].mag if found else None), " ".join(said)


def with_station_magnitudes(event, value):
    event.station_magnitudes = [
        StationMagnitude(
            mag=value, amplitude_id=amplitude.resource_id, origin_id=event.origins[0].resource_id
        )
        for amplitude in event.amplitudes
    ]


TRACE_M, GROUND_M, GROUND_NM = 1e-3, 1e-3 / 2080, 1e6 / 2080


@pytest.mark.parametrize("ml", [-0.5, 1, 2.5, 4.75, 6.5])
@pytest.mark.parametrize(
    "per_mm, unit",
    [(TRACE_M, "m"), (GROUND_M, "m"), (1, None), (1, "other"), (GROUND_NM, None), (TRACE_M, None)],
)
@pytest.mark.parametrize("by_station", [True, False])
def test_the_agencys_magnitude_tells_the_convention_and_moves_no_value(
    ml, per_mm, unit, by_station
):
    event, stations = richter(ml, per_mm, unit=unit)
    if by_station:
        with_station_magnitudes(event, ml + 0.4)
    else:
        event.magnitudes.append(Magnitude(mag=ml + 0.4))
    value, said = measured(event, stations)
    assert value == pytest.approx(ml, abs=0.015)
    assert ("takes amplitudes for" in said) == (per_mm != GROUND_M)


@pytest.mark.parametrize(
    "per_mm, fields, named",
    [
        (TRACE_M, {"authority": "quakeml:nc.anss.org"}, "USGS"),
        (1, {"type": "MLv", "unit": None}, "SeisComP"),
        (1, {"type": "MLc", "unit": "other", "written": "mm", "snr": 20.0}, "SeisComP"),
        (GROUND_M, {"type": "IAML"}, ""),
        (GROUND_M, {"phase": "IAML"}, ""),
    ],
)
def test_the_source_tells_the_convention_also_through_a_table(per_mm, fields, named):
    event, stations = richter(4.75, per_mm, **fields)
    write_table([event], table := io.BytesIO())
    (again,) = caloi.read_bulletin(io.BytesIO(table.getvalue()))
    value, said = measured(event, stations)
    assert value == pytest.approx(4.75, abs=0.015) and named in said and bool(said) == bool(named)
    assert measured(again, stations)[0] == value
    for size, unit in ground_motions(event).values():
        assert (size, unit) == (pytest.approx(10**1.75 * GROUND_M), "m")


def test_what_is_physically_possible_decides_or_there_is_no_magnitude():
    assert measured(*richter(2.5, GROUND_M)) == (pytest.approx(2.5, abs=0.015), "")
    assert measured(*richter(4.75, TRACE_M))[0] == pytest.approx(4.75, abs=0.015)
    event, stations = richter(2.5, TRACE_M)
    write_table([event], table := io.BytesIO())
    for item in (event, caloi.read_bulletin(io.BytesIO(table.getvalue()))[0]):
        value, said = measured(item, stations)
        assert value is None and "gain 2080" in said and "ML 5.8" in said and "ML 2.5" in said
    assert not ground_motions(event)
    stated = table.getvalue().replace(b"unknown", b"trace")  # the remedy
    assert measured(caloi.read_bulletin(io.BytesIO(stated))[0], stations)[0] == 2.5


def test_a_standard_amplitude_is_overruled_only_by_station_magnitudes():
    event, stations = richter(4.75, TRACE_M, type="IAML")
    event.magnitudes.append(Magnitude(mag=4.75))
    value, said = measured(event, stations)
    assert value is None and "gain 2080" in said
    with_station_magnitudes(event, 4.75)
    assert measured(event, stations)[0] == pytest.approx(4.75, abs=0.015)


def test_counts_fit_no_convention():
    event, stations = richter(3, 25, unit=None, type="ML")
    with_station_magnitudes(event, 3)
    assert measured(event, stations)[0] is None


def test_seiscomps_surface_waves_are_in_nanometres():
    wave = {"at": 100, "period": 20, "type": "Ms_20", "unit": None, "nm": 20_000 * 1e9}
    event, stations = quake(wave, wave)
    assert measured(event, stations)[0] is None
    with_station_magnitudes(event, 6.5)
    assert measured(event, stations)[0] == pytest.approx(3 + 1.66 * math.log10(100) + 0.3)


def test_every_amplitude_has_its_use_after_a_round_trip():
    wave = {"at": 100, "period": 20, "phase": "LR", "nm": 20_000}
    odd = [{"nm": 2e7}, {"evaluation_status": "rejected"}, {"unit": None}, {"type": "Mwp"}]
    event, stations = quake(*[wave] * 5, *(wave | change for change in odd))
    measured(event, stations)
    Catalog([event]).write(xml := io.BytesIO(), format="QUAKEML")
    uses = amplitude_uses(caloi.read_bulletin(io.BytesIO(xml.getvalue()))[0])
    assert [use.status for use in uses] == ["used"] * 5 + ["set aside"] * 2 + ["unusable"] * 2
    assert [bool(use.reason) for use in uses] == [False] * 5 + [True] * 4


def test_a_choice_of_phases_serves_mb():
    plain, choice = (quake({"at": 60, "nm": 100, "phase": name}) for name in ("P", "P/PKP"))
    assert measured(*choice) == measured(*plain) != (None, "")


@pytest.mark.parametrize(
    "folder, name, ml",
    [("wood_anderson", "with_agency.xml", 2.5), ("seiscomp_mm", "event.scml", 2.5)],
)
def test_files_with_traces(data, folder, name, ml):
    (event,) = caloi.read_bulletin(data / "failing" / folder / name)
    stations = caloi.read_stations(data / "failing" / folder / "stations.csv")
    assert measured(event, stations)[0] == pytest.approx(ml, abs=0.02)


@pytest.mark.parametrize(
    "per_mm, fields",
    [
        (TRACE_M, {"type": "WAS"}),
        (TRACE_M, {"type": "peak", "magnitude_hint": "ML"}),
        (1, {"type": "MLhc", "unit": None}),
        (1, {"type": "ML(TexNet)", "unit": None}),
    ],
)
def test_a_networks_own_name_for_the_trace(per_mm, fields):
    event, stations = richter(2.5, per_mm, **fields)
    with_station_magnitudes(event, 2.3)
    assert measured(event, stations)[0] == pytest.approx(2.5, abs=0.05)


def test_seiscomps_ml_is_known_by_its_id():
    event, stations = richter(2.5, 1, authority="smi:org.gfz.de/geofon", type="ML", unit=None)
    value, said = measured(event, stations)
    assert value == pytest.approx(2.5, abs=0.05) and "as in SeisComP" in said


def test_station_magnitudes_that_name_no_amplitude_count_by_their_station():
    event, stations = richter(2.5, TRACE_M)
    event.station_magnitudes = [
        StationMagnitude(mag=2.4, station_magnitude_type="ML", waveform_id=amplitude.waveform_id)
        for amplitude in event.amplitudes
    ]
    assert measured(event, stations)[0] == pytest.approx(2.5, abs=0.05)


def test_no_ml_where_the_stated_unit_contradicts_the_agencys_own_station_magnitudes():
    event, stations = richter(2.5, 1, authority="quakeml:xx.anss.org")  # millimetres, called metres
    with_station_magnitudes(event, 2.5)
    value, said = measured(event, stations)
    assert value is None and "neither gives the agency's station magnitudes" in said


def test_a_trace_under_the_standards_name_gives_no_ml_of_eight():
    value, said = measured(*richter(4.75, TRACE_M, type="IAML"))
    assert value is None and "gain 2080" in said


@pytest.mark.parametrize("kind", ["snr", "Mjma", "A5/2"])
def test_seiscomps_other_measurements_are_not_blamed_for_their_unit(kind):
    value, said = measured(*richter(2.5, 1, type=kind, unit=None))
    assert value is None and f"another scale, as {kind}" in said
