"""Short hashes, for ids that are the same on every run."""

import hashlib


def digest(*parts: object) -> str:
    """A short hash of the parts' text, for ids that are the same on every run."""
    return hashlib.sha256("\x1f".join(map(str, parts)).encode()).hexdigest()[:16]
