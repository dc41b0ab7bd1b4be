"""The values that Di Filippo and Marcelli print."""

import numpy as np
import pytest
from obspy.taup import TauPyModel

from obspy_caloi import byerly
from obspy_caloi.core.errors import CaloiError
from obspy_caloi.geodesy import distance_azimuth
from obspy_caloi.mechanisms.numerics.double_couple import ray_vectors

DEPTH, VELOCITY, EPICENTRE = 662.4, 10.35, (-26.8590, -62.6888)
FAULT = byerly.Circle.from_inclination(29 + 35 / 60, 8.25)
AUXILIARY = byerly.Circle.from_inclination(-(60 + 25 / 60), 12.5)


def angle(degrees, minutes=0, seconds=0):
    return degrees + minutes / 60 + seconds / 3600


@pytest.mark.parametrize(
    ("slowness", "extended", "tangent"),
    [
        (4.5, angle(124, 12, 52), 1.88925),
        (4.6, angle(122, 51, 50), 1.83657),
        (5.1, angle(115, 57, 46), 1.59918),
        (5.9, angle(104, 20), 1.28764),
    ],
)
def test_extended_distances_of_table_2(slowness, extended, tangent):
    """The slownesses, in seconds a degree, are those of the Jeffreys–Bullen table."""
    takeoff = byerly.takeoff_from_apparent_velocity(111.195 / slowness, VELOCITY, DEPTH)
    assert byerly.extended_distance(takeoff) == pytest.approx(extended, abs=0.1)
    assert byerly.stereographic_radius(extended) == pytest.approx(tangent, abs=2e-4)


def test_no_ray_is_slower_along_the_surface_than_the_horizontal_one():
    assert np.isnan(byerly.takeoff_from_apparent_velocity(8, VELOCITY, DEPTH))


def test_an_upgoing_ray_is_replaced_by_its_opposite():
    assert byerly.downgoing_ray(292.85, 110) == pytest.approx((112.85, 70))
    assert byerly.extended_distance(110) == pytest.approx(40)
    assert byerly.stereographic_position(270, 110) == pytest.approx((0.36397, 0), abs=1e-5)


def test_limiting_angle():
    assert byerly.limiting_takeoff(VELOCITY, DEPTH) == pytest.approx(angle(27, 10.47), abs=0.001)


def test_rays_in_a_plane_fall_on_its_circle():
    azimuths = np.arange(0, 360, 7.0)
    takeoffs = byerly.nodal_takeoff(FAULT.inclination, azimuths - FAULT.azimuth)
    assert ray_vectors(azimuths, takeoffs) @ FAULT.normal == pytest.approx(0, abs=1e-12)
    x, y = byerly.stereographic_position(azimuths, takeoffs)
    radius, towards = FAULT.diameter / 2, np.radians(FAULT.azimuth)
    assert np.hypot(x - radius * np.sin(towards), y - radius * np.cos(towards)) == pytest.approx(
        radius
    )
    assert (FAULT.strike, FAULT.dip) == pytest.approx((299.583, 81.75), abs=1e-3)
    assert byerly.Circle.from_plane(FAULT.strike, FAULT.dip).diameter == pytest.approx(2 * radius)
    assert byerly.Circle(10, np.inf).dip == 90
    with pytest.raises(CaloiError, match="no circle"):
        byerly.Circle(10, -1)


def test_null_axis_pole_and_antipole():
    assert byerly.null_axis(FAULT, AUXILIARY) == pytest.approx((333, 14.8), abs=0.3)
    printed = angle(1, 32.1), angle(152, 32.1)
    assert byerly.pole_distances(14.5, DEPTH) == pytest.approx(printed, abs=0.1 / 60)
    poles = byerly.pole_and_antipole(*EPICENTRE, DEPTH, 335, 14.5)
    distances, azimuths = distance_azimuth(*EPICENTRE, *poles)
    assert distances == pytest.approx(printed, abs=0.1 / 60)
    assert azimuths == pytest.approx([155, 335])


# ψ, i, Δ, d, r. The first row's i, printed as 8°13′18″, must be β itself.
TABLE_3 = [
    (0, angle(8, 15), 154, -0.661, -0.325),
    (10, angle(8, 22, 30), 153, -0.665, -0.338),
    (20, angle(8, 46, 34), 152, -0.668, -0.352),
    (30, angle(9, 30, 16), 148, -0.686, -0.408),
    (40, angle(10, 43, 4), 141, -0.726, -0.512),
    (angle(46, 59), 12, 110, -1.124, -1.184),
    (angle(73, 37.5), angle(27, 13, 23), 101.5, -1.370, -1.505),
    (80, angle(39, 51, 38), 66.5, -16.817, -17.287),
    (90, 90, 12.9, 1.706, 0.427),
    (100, angle(39, 51, 38), 2.8, 1.631, 0.089),
    (110, angle(22, 58, 30), 1.5, 1.628, 0.048),
    (140, angle(10, 43, 4), 1.0, 1.628, 0.032),
    (170, angle(8, 22, 30), 0.85, 1.628, 0.027),
]


@pytest.mark.parametrize(("psi", "takeoff", "distance", "d", "r"), TABLE_3)
def test_table_3(psi, takeoff, distance, d, r):
    found = byerly.downgoing_ray(0, byerly.nodal_takeoff(8.25, psi))[1]
    assert found == pytest.approx(takeoff, abs=0.01)
    circle = byerly.distance_circle(angle(116, 51, 32.43), distance)
    assert circle == pytest.approx((d, r), abs=0.001, rel=1e-4)


def test_nodal_line_against_taup():
    rays = byerly.emergence(DEPTH, "jb")
    assert rays.shadow_deg == pytest.approx((101.5, 110), abs=11)
    line = byerly.nodal_line(FAULT, *EPICENTRE, rays)
    assert distance_azimuth(*EPICENTRE, line.latitude, line.longitude)[0] == pytest.approx(
        line.distance_deg
    )
    taup, seen = TauPyModel("jb"), set()
    for distance, takeoff in zip(line.distance_deg[::150], line.takeoff[::150], strict=True):
        if not rays.shadow_deg[0] <= distance <= rays.shadow_deg[1]:
            first = taup.get_travel_times(DEPTH, distance, ["p", "P", "PKIKP"])[0]
            assert first.takeoff_angle == pytest.approx(takeoff, abs=0.5)
            seen.add(first.name)
    assert seen == {"p", "P", "PKIKP"}


def test_a_crust_has_no_nodal_lines():
    with pytest.raises(CaloiError, match="whole Earth"):
        byerly.emergence(10, "tuscany-1942")


@pytest.mark.parametrize("inclination", [0, 1.2, 30])
def test_a_nodal_line_has_no_gaps(inclination):
    circle = byerly.Circle.from_inclination(88, inclination)
    line = byerly.nodal_line(circle, *EPICENTRE, byerly.emergence(12, "ak135"))
    north, east = line.latitude, line.longitude
    assert distance_azimuth(north[:-1], east[:-1], north[1:], east[1:])[0].max() < 2
    assert np.abs(ray_vectors(line.azimuth, line.takeoff) @ circle.normal).max() < 0.005
