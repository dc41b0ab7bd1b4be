"""Which scale an amplitude serves, and its value by the published formulas, worked by hand."""

import math

import pytest
from amplitude_events import quake

import obspy_caloi as caloi
from obspy_caloi.magnitudes import is_proxy, unused_amplitudes

TWO_PI = 2 * math.pi
AT_100_KM = math.sqrt(100**2 - 25**2) / 111.195
# At 22° and 25 km deep Q is 6.2, and 1.66 log 100° is 3.32.
P, LR = {"at": 22, "nm": 100}, {"at": 100, "nm": 20_000, "period": 20, "phase": "LR"}
LOCAL = {"at": AT_100_KM, "nm": 1e6 / 2080, "phase": "Sg"}


def measured(*readings, depth_km=25):
    magnitudes = caloi.estimate_magnitudes(*quake(*readings, depth_km=depth_km))
    return {m.magnitude_type: m.mag for m in magnitudes if not is_proxy(m)}


@pytest.mark.parametrize(
    "reading, scale, value",
    [
        (P, "mb", 5.2),
        (P | {"phase": "IAmb", "period": 0.5}, "mb", 5.5),
        (P | {"phase": ""}, "mb", 5.2),
        (P | {"phase": None}, "mb", 5.2),
        (P | {"phase": "pmax"}, "mb", 5.2),
        (P | {"nm": 100 * TWO_PI, "unit": "m/s", "period": 8}, "mB_BB", 5.2),
        (P | {"nm": 800, "period": 8, "magnitude_hint": "mB"}, "mB_BB", 5.2),
        (LR, "Ms_20", 6.62),
        (LR | {"phase": None}, "Ms_20", 6.62),
        (LR | {"phase": "P"}, "Ms_20", 6.62),
        (LR | {"phase": "P", "type": "IAMs_20", "channel": "LHZ"}, "Ms_20", 6.62),
        (LR | {"nm": 1000 * TWO_PI, "unit": "m/s", "period": 12}, "Ms_BB", 6.62),
        (LR | {"phase": "M", "channel": "N"}, "MS", 6.77),
        (LR | {"phase": "LE"}, "MS", 6.77),
        (LR | {"phase": "LmH"}, "MS", 6.62),
        (LR | {"nm": 12_000, "period": 12}, "MS", 6.62),
        (LOCAL | {"type": "AML", "phase": "P", "period": 0.8}, "ML", 3.0),
        (LOCAL | {"phase": "IAML", "period": None}, "ML", 3.0),
        # At its own period the instrument shows 1 / (2 × 0.7) of the ground's motion.
        (LOCAL | {"period": 0.8}, "ML", 3.0 - math.log10(1.4)),
    ],
)
def test_one_amplitude(reading, scale, value):
    assert measured(reading) == {scale: pytest.approx(value, abs=0.011)}


def test_the_iscs_mlr_is_the_maximum_of_lr():
    assert measured(LR | {"phase": "MLR"}) == measured(LR)


def test_two_horizontals_are_one_vector_and_the_vertical_has_its_own_scale():
    parts = {"N": 12_000, "E": 16_000, "Z": 2_000}
    readings = [LR | {"station": "A", "channel": c, "nm": nm} for c, nm in parts.items()]
    assert measured(*readings[:2]) == {"MS": 6.62}
    assert measured(*readings) == {"MS": 6.62, "Ms_20": 5.62}


@pytest.mark.parametrize(
    "reading, depth_km, reason",
    [
        (P | {"unit": None}, 25, "unit"),
        (P | {"unit": "other"}, 25, "unit"),
        (P | {"unit": "s"}, 25, "duration"),
        (P | {"nm": 0}, 25, "no value"),
        (P | {"period": None}, 25, "no period"),
        (P | {"period": 0}, 25, "no period"),
        (P | {"period": 5}, 25, "0–3 s"),
        (P | {"at": 19}, 25, "20–100°"),
        (P | {"at": 101}, 25, "20–100°"),
        (P | {"channel": "SHN"}, 25, "vertical"),
        (P | {"phase": "PP"}, 25, "phase"),
        (P | {"phase": "", "after": 900}, 25, "too late"),
        (P | {"evaluation_status": "rejected"}, 25, "rejected"),
        (LR, 200, "deeper than 60 km"),
        (LR | {"at": 12}, 25, "20–160°"),
        (LR | {"type": "IAMs_20", "period": 12}, 25, "18–22 s"),
        (LOCAL | {"type": "AML", "at": 10}, 25, "1000 km"),
        (LOCAL | {"snr": 4.0}, 25, "onset"),
        (LOCAL | {"phase": "Pn", "magnitude_hint": "ML", "type": "A"}, 25, "crustal P"),
    ],
)
def test_an_amplitude_out_of_range_is_set_aside_with_its_reason(reading, depth_km, reason):
    event, stations = quake(reading, depth_km=depth_km)
    with pytest.warns(caloi.CaloiWarning, match=f"no magnitude.*S0.*{reason}"):
        assert caloi.estimate_magnitudes(event, stations) == []
    assert reason in unused_amplitudes(event)[str(event.amplitudes[0].resource_id)]


def test_surface_waves_count_where_the_depth_is_in_doubt():
    event, stations = quake(LR, depth_km=150)
    event.origins[0].depth_errors.uncertainty = 120_000
    with pytest.warns(caloi.CaloiWarning, match="only if the focus is shallower"):
        assert caloi.estimate_magnitudes(event, stations)[0].mag == 6.62


def test_the_proxy_is_marked_and_offered_only_in_its_range():
    surface, proxy = caloi.estimate_magnitudes(*quake(LR))
    assert (proxy.magnitude_type, is_proxy(proxy), is_proxy(surface)) == ("Mw(MS)", True, False)
    assert proxy.mag == pytest.approx(math.exp(-0.222 + 0.233 * 6.62) + 2.863, abs=0.01)
    assert "proxy" in proxy.comments[0].text
    assert len(caloi.estimate_magnitudes(*quake(P | {"nm": 2}))) == 1
