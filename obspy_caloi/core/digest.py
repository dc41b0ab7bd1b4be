"""Short hashes, for ids that are the same on every run."""

import hashlib


def digest(*parts: object) -> str:
    """A short hash of the parts' text, for ids that are the same on every run.

    Parameters
    ----------
    *parts : object
        Each counts by its `str`, and their order matters.

    Returns
    -------
    str
        Sixteen hexadecimal digits.

    Examples
    --------
    >>> digest("Roma", 1950) == digest("Roma", "1950") != digest(1950, "Roma")
    True
    """
    return hashlib.sha256("\x1f".join(map(str, parts)).encode()).hexdigest()[:16]
