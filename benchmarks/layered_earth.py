"""First arrivals in a stack of uniform shells, computed without any of the package's tables.

The Earth is flattened, z = R ln(R / r) and v′ = v R / r, which keeps its travel times. With the
slowness u of each layer and the thickness d of it that a ray crosses, τ(p) = Σ d √(u² − p²). Then

    the wave that leaves upward:     T = max over p of  τ(p) + p x
    the head wave along layer k:     T = τ(uₖ) + uₖ x,   beyond its critical distance,

and the first of them arrives. The mantle's layers are so thin that their head waves stand for the
rays that turn there.
"""

from functools import cache

import numpy as np

RADIUS_KM, MOHO_KM, _CORE_KM, _LAYER_KM = 6371.0, 35.0, 2889.0, 5.0
AK135_CRUST = ((0.0, 5.8, 3.46), (20.0, 6.5, 3.85))
"""The top of each layer in km, and its Vp and Vs in km/s."""
_SINES = np.sin(np.linspace(0, np.pi / 2, 400))[:-1]


@cache
def _mantle():
    from obspy.taup import TauPyModel

    model = TauPyModel("ak135").model.s_mod.v_mod
    tops = np.arange(MOHO_KM, _CORE_KM, _LAYER_KM)
    speeds = [model.evaluate_below(tops + _LAYER_KM / 2, wave) for wave in "ps"]
    return np.column_stack([tops, *speeds])


def _flattened(depth_km):
    return RADIUS_KM * np.log(RADIUS_KM / (RADIUS_KM - depth_km))


class LayeredEarth:
    """A crust, whose Vp and Vs are multiplied by two `factors`, on the mantle of ak135."""

    def __init__(self, crust=AK135_CRUST, factors=(1.0, 1.0)):
        layers = np.vstack([np.multiply(crust, (1, *factors)), _mantle()])
        bottoms = np.append(layers[1:, 0], _CORE_KM)
        self.top, self.thickness = _flattened(layers[:, 0]), np.diff(_flattened(bottoms), prepend=0)
        shrinking = 1 - (layers[:, 0] + bottoms) / (2 * RADIUS_KM)
        self.slowness = dict(zip("PS", shrinking / layers[:, 1:].T, strict=True))
        # √(u² − uₖ²) by head wave k and layer above it.
        self.vertical = {
            wave: np.tril(np.sqrt(np.maximum(u**2 - u[:, None] ** 2, 1e-12)), -1)
            for wave, u in self.slowness.items()
        }
        self.tangent = {
            wave: np.tril(self.slowness[wave][:, None] / (vertical + 1e-30), -1)
            for wave, vertical in self.vertical.items()
        }

    def times(self, wave, distance_km, depth_km):
        """Seconds of the first "P" or "S" from one depth to the surface at some distances."""
        u, x = self.slowness[wave], np.asarray(distance_km)[:, None]
        above = np.clip(_flattened(depth_km) - self.top, 0, self.thickness)
        own = max(np.count_nonzero(above), 1)
        p = u[:own].min() * _SINES
        upward = (np.sqrt(u[:own] ** 2 - p[:, None] ** 2) @ above[:own] + p * x).max(axis=1)
        crossed = 2 * self.thickness - above
        exists = (x >= self.tangent[wave] @ crossed) & (np.arange(len(u)) >= own)
        heads = np.where(exists, self.vertical[wave] @ crossed + u * x, np.inf)
        return np.minimum(upward, heads.min(axis=1))
