import itertools

import numpy as np
import pytest
from mechanisms import p_amplitude, random_plane
from obspy.imaging.beachball import aux_plane
from scipy.spatial.transform import Rotation

from obspy_caloi.core.errors import CaloiError
from obspy_caloi.mechanisms import kagan_angle
from obspy_caloi.mechanisms.numerics import double_couple as geometry
from obspy_caloi.mechanisms.numerics.cells import SPACING_DEG, grid, split

DEGENERATE = list(itertools.product((0, 30, 270), (0, 45, 90), (-180, -90, 0, 37, 90, 180)))


def test_both_planes_radiate_as_aki_and_richards_say():
    random = np.random.default_rng(1)
    azimuth, takeoff = random.uniform(0, 360, 50), random.uniform(0, 180, 50)
    for plane in DEGENERATE + [random_plane(random) for _ in range(50)]:
        couple, expected = geometry.couple_from_plane(*plane), p_amplitude(plane, azimuth, takeoff)
        rays = geometry.ray_vectors(azimuth, takeoff)
        assert geometry.radiation(couple, rays) == pytest.approx(expected, abs=1e-9)
        for found in geometry.nodal_planes(couple):
            assert 0 <= found.strike < 360 and 0 <= found.dip <= 90
            assert p_amplitude(found, azimuth, takeoff) == pytest.approx(expected, abs=1e-7)


def test_auxiliary_plane():
    assert geometry.nodal_planes(geometry.couple_from_plane(30, 60, 0))[1] == pytest.approx(
        (300, 90, 150)
    )
    plane = 140, 55, 107
    found = geometry.nodal_planes(geometry.couple_from_plane(*plane))[1]
    assert found == pytest.approx(aux_plane(*plane))


def test_axes_of_a_thrust():
    axes = np.array(geometry.principal_axes(geometry.couple_from_plane(0, 30, 90)))
    trends, plunges = geometry.trend_plunge(axes)
    assert plunges == pytest.approx([75, 15, 0], abs=1e-9)
    assert trends[:2] == pytest.approx([90, 270])


def test_kagan_angle_is_the_least_of_four_rotations():
    random = np.random.default_rng(2)
    for _ in range(50):
        planes = random_plane(random), random_plane(random)
        one, other = (
            Rotation.from_matrix(np.transpose([t, p, np.cross(t, p)]))
            for t, p, _ in (geometry.principal_axes(geometry.couple_from_plane(*x)) for x in planes)
        )
        least = (one * Rotation.create_group("D2") * other.inv()).magnitude().min()
        assert kagan_angle(*planes) == pytest.approx(np.degrees(least))
    assert kagan_angle((0, 45, 90), (0, 45, -90)) == pytest.approx(90)
    with pytest.raises(CaloiError, match="strike, dip and rake"):
        kagan_angle((0, 45), (0, 45, 90))


def test_the_grid_favours_no_orientation():
    # Of all rotations a share (θ − sin θ)/π is within θ, and a double couple has four aspects.
    angle = np.radians(25)
    finer = split(grid(), SPACING_DEG)
    for plane in DEGENERATE[:18]:
        assert geometry.rotation_angle(grid(), geometry.couple_from_plane(*plane)).min() < 10
        angles = geometry.rotation_angle(finer, geometry.couple_from_plane(*plane))
        assert angles.min() < 5
        assert np.mean(angles < 25) == pytest.approx(4 * (angle - np.sin(angle)) / np.pi, rel=0.06)
