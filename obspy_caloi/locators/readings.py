"""The locators' input, which the observation model defines."""

from ..observations.readings import SAME_PLACE_KM, Readings

__all__ = ["SAME_PLACE_KM", "Readings"]
