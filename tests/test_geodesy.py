import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth, locations2degrees

from obspy_caloi import geodesy


def test_distance_is_between_geocentric_positions_and_destination_undoes_it():
    lat, lon, lat2, lon2 = np.random.default_rng(0).uniform(-1, 1, (4, 300)) * [
        [90],
        [180],
        [90],
        [180],
    ]
    distance, azimuth = geodesy.distance_azimuth(lat, lon, lat2, lon2)
    geocentric = [np.degrees(np.arctan(0.99330562 * np.tan(np.radians(x)))) for x in (lat, lat2)]
    np.testing.assert_allclose(
        distance, locations2degrees(geocentric[0], lon, geocentric[1], lon2), atol=1e-5
    )
    np.testing.assert_allclose(
        geodesy.destination(lat, lon, distance, azimuth), [lat2, lon2], atol=1e-7
    )


def test_azimuths_at_the_date_line_and_the_pole():
    assert geodesy.distance_azimuth(0, 179.5, 0, -179.5) == pytest.approx((1, 90))
    assert geodesy.destination(90, 0, 10, 180) == pytest.approx((80.066, 0), abs=1e-3)


def test_the_local_plane_keeps_distance_and_azimuth():
    plane = geodesy.LocalPlane(47.7, 9.0)
    (x,), (y,) = plane.project([48.77], [9.19])
    metres, azimuth, _ = gps2dist_azimuth(47.7, 9.0, 48.77, 9.19)
    assert (np.hypot(x, y), np.degrees(np.arctan2(x, y))) == pytest.approx((metres / 1000, azimuth))
    assert plane.unproject(x, y) == pytest.approx((48.77, 9.19))


def test_gaps():
    assert geodesy.azimuthal_gap([350, 10, 100, 200]) == 150
    assert geodesy.azimuthal_gap([350, 10, 100, 200], skip=1) == 250
    assert geodesy.azimuthal_gap([40]) == 360
