"""The known earthquakes that `Robust` may take as a prior."""

from ..observations.seismicity import Seismicity

__all__ = ["Seismicity"]
