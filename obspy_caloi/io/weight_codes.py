"""The analyst's weight codes of HYPO71, which Hypoinverse and SEISAN took over.

The codes 0 to 3 give a reading the weights 1, ¾, ½ and ¼; from 4 on it is not used. Hypoinverse
multiplies each residual by its weight w, so a code stands for the standard error

    σ = σ₀ / w,

where σ₀ is the error of a reading of full weight.
"""

UNUSED = 4
# Hypoinverse's default for σ₀. A file does not record what its network chose.
_FULL_WEIGHT_ERROR_S = 0.15


def weight(code: float) -> float:
    """From 1, for the best readings, to 0."""
    return max(1 - code / UNUSED, 0.0)


def uncertainty_s(code: float) -> float | None:
    """The error of a reading of less than full weight. That of the best is left to the locator."""
    return round(_FULL_WEIGHT_ERROR_S / weight(code), 3) if 0 < code < UNUSED else None
