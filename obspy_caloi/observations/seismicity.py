"""Where earthquakes are known to happen, as a smooth density of place and depth."""

from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.digest import digest
from ..geodesy import EARTH_RADIUS_KM, unit_vectors

_NEIGHBOURS = 16
"""The density at a place comes from this many known foci: fewer are noisy, more blur the zones."""
_DEPTH_BLUR_KM, _DEPTH_BLUR_SHARE = 6.0, 0.15
"""A neighbour's depth is blurred by so many km, and by this share of itself."""
_TREES: dict[str, Any] = {}


class Seismicity:
    """The foci of a catalogue, for `Robust(seismicity=...)`.

    Parameters
    ----------
    latitude, longitude : array, shape (events,)
        Geographic degrees.
    depth_km : array, shape (events,)
        NaN where it is not known.
    name : str
        What the origins will call it.

    Examples
    --------
    >>> import numpy as np
    >>> Seismicity(np.array([35.0, 35.1]), np.array([139.0, 139.2]), np.array([10, 60]), "Kanto")
    <Seismicity Kanto: 2 events>
    """

    def __init__(self, latitude: Floats, longitude: Floats, depth_km: Floats, name: str) -> None:
        self.positions = unit_vectors(latitude, longitude)
        self.depth_km = np.asarray(depth_km, dtype=float)
        self.name = name
        self.fingerprint = digest(np.round(self.positions, 7).tobytes(), self.depth_km.tobytes())

    def __repr__(self) -> str:
        return f"<Seismicity {self.name}: {len(self.depth_km)} events>"

    def _tree(self) -> Any:
        """Kept by content, since a worker gets a new copy of the foci with each event."""
        from scipy.spatial import KDTree

        if (tree := _TREES.get(self.fingerprint)) is None:
            _TREES.clear()
            tree = _TREES[self.fingerprint] = KDTree(self.positions * EARTH_RADIUS_KM)
        return tree

    def density(
        self, positions: Floats, depth_km: Floats, blur_km: float, without: int | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Events per km², their density per km of depth, and the share that have a depth.

        With dⱼ the distances to the k nearest known epicentres and hⱼ their depths,

            ρ(x) = k / (2π (mean dⱼ² + blur²)),     p(h | x) = mean N(h; hⱼ, 6 km + 0.15 hⱼ).

        Evenly spread events have mean d² = k / (2πρ), so this is their true density. The blur
        caps it, so that one aftershock sequence cannot outweigh a region.

        Parameters
        ----------
        positions : array, shape (foci, 3)
            Geocentric unit vectors.
        depth_km : array, shape (foci,)
        blur_km : float
        without : int, optional
            The row of a known focus that is to be ignored: the event's own.

        Returns
        -------
        Three arrays of shape (foci,).
        """
        count = min(_NEIGHBOURS, len(self.depth_km))
        apart_km, rows = self._tree().query(positions * EARTH_RADIUS_KM, list(range(1, count + 1)))
        counted = rows != without
        used = np.maximum(counted.sum(axis=1), 1)
        rate = used / (2 * np.pi * ((apart_km**2 * counted).sum(axis=1) / used + blur_km**2))
        counted &= np.isfinite(self.depth_km[rows])
        depths = np.nan_to_num(self.depth_km[rows])
        width = _DEPTH_BLUR_KM + _DEPTH_BLUR_SHARE * np.abs(depths)
        # The part of a kernel that lies above the surface is folded down.
        kernels = sum(
            np.exp(-0.5 * ((depth_km[:, None] - h) / width) ** 2) for h in (depths, -depths)
        )
        by_depth = (kernels * counted / (np.sqrt(2 * np.pi) * width)).sum(axis=1) / used
        return rate, by_depth, counted.sum(axis=1) / used
