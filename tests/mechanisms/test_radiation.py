"""The conventions of sign, against formulas and boundary conditions that share no code."""

import numpy as np
import pytest
from mechanisms import random_plane
from obspy.signal.rotate import rotate_ne_rt

from obspy_caloi.mechanisms.numerics.double_couple import couple_from_plane, ray_vectors
from obspy_caloi.mechanisms.numerics.radiation import POLARITY_KINDS, SH, SV, P, amplitude


def aki_richards(plane, azimuth, takeoff):
    """Their patterns of P, SV and SH. SV and SH point to growing take-off and azimuth."""
    strike, dip, rake = np.radians(plane)
    f, i = np.radians(azimuth) - strike, np.radians(takeoff)
    sin, cos = np.sin, np.cos
    p = (
        cos(rake) * sin(dip) * sin(i) ** 2 * sin(2 * f)
        - cos(rake) * cos(dip) * sin(2 * i) * cos(f)
        + sin(rake) * sin(2 * dip) * (cos(i) ** 2 - sin(i) ** 2 * sin(f) ** 2)
        + sin(rake) * cos(2 * dip) * sin(2 * i) * sin(f)
    )
    sv = (
        sin(rake) * cos(2 * dip) * cos(2 * i) * sin(f)
        - cos(rake) * cos(dip) * cos(2 * i) * cos(f)
        + cos(rake) * sin(dip) * sin(2 * i) * sin(2 * f) / 2
        - sin(rake) * sin(2 * dip) * sin(2 * i) * (1 + sin(f) ** 2) / 2
    )
    sh = (
        cos(rake) * cos(dip) * cos(i) * sin(f)
        + cos(rake) * sin(dip) * sin(i) * cos(2 * f)
        + sin(rake) * cos(2 * dip) * cos(i) * cos(f)
        - sin(rake) * sin(2 * dip) * sin(i) * sin(2 * f) / 2
    )
    return p, sv, sh


def test_the_patterns_are_those_of_aki_and_richards():
    random = np.random.default_rng(0)
    azimuth, takeoff = random.uniform(0, (360, 180), (40, 2)).T
    for plane in [random_plane(random) for _ in range(20)]:
        p, sv, sh = aki_richards(plane, azimuth, takeoff)
        for wave, expected in ((P, p), (SV, -sv), (SH, sh)):
            found = amplitude(couple_from_plane(*plane), wave, azimuth, takeoff)
            assert found == pytest.approx(expected, abs=1e-9)


def test_positive_s_is_positive_on_obspys_rotated_components():
    random = np.random.default_rng(1)
    for _ in range(30):
        normal, slip = couple = couple_from_plane(*random_plane(random))
        azimuth, takeoff = random.uniform(0, 360), random.uniform(150, 175)  # straight up to it
        ray = ray_vectors(azimuth, takeoff)
        traction = normal * (slip @ ray) + slip * (normal @ ray)
        north, east, _ = (traction - ray * (traction @ ray))[:, None]
        radial, transverse = rotate_ne_rt(north, east, (azimuth + 180) % 360)
        assert radial[0] * amplitude(couple, SV, azimuth, takeoff) > 0
        assert transverse[0] == pytest.approx(amplitude(couple, SH, azimuth, takeoff))


@pytest.mark.parametrize("slowness", [0.02, 0.06, 0.11])  # s/km: from PKP to P at 20°
@pytest.mark.parametrize("kind", ["pP", "sP"])
def test_the_free_surface_does_to_a_depth_phase_what_is_assumed(kind, slowness):
    vp, vs = 5.8, 3.46

    def traction(speed, is_p, downward):
        """On a level surface, of a plane wave of positive motion; x forward, z down."""
        i = np.arcsin(slowness * speed)
        i = i if downward else np.pi - i
        ux, uz = (np.sin(i), np.cos(i)) if is_p else (-np.cos(i), np.sin(i))
        sx, sz = np.sin(i) / speed, np.cos(i) / speed
        return vs**2 * (ux * sz + uz * sx), (vp**2 - 2 * vs**2) * ux * sx + vp**2 * uz * sz

    wave, sign = POLARITY_KINDS[kind]
    incident = traction(vp if wave == P else vs, wave == P, downward=False)
    reflected = np.transpose([traction(vp, True, True), traction(vs, False, True)])
    assert np.sign(np.linalg.solve(reflected, np.negative(incident))[0]) == sign
