"""How the package signs its results, and knows them again."""

from typing import Any

from obspy.core.event import Comment, CreationInfo, ResourceIdentifier

from ..version import __version__

AUTHOR = "obspy_caloi"
SHORT_AUTHOR = "o_c"
"""For formats that have three letters for an agency. No agency is called so."""
ID_PREFIX = "smi:local/obspy_caloi"
_SIGNATURES = (AUTHOR, AUTHOR[:9], SHORT_AUTHOR)


def comment(text: str) -> Comment:
    """A comment without the random id that would make each run's output differ.

    Parameters
    ----------
    text : str

    Returns
    -------
    obspy.core.event.Comment

    Examples
    --------
    >>> print(comment("Read from the drum.").resource_id)
    None
    """
    return Comment(text=text, force_resource_id=False)


def method_id(name: str) -> ResourceIdentifier:
    """The id of one of this package's methods.

    Parameters
    ----------
    name : str
        Such as "robust" or "first-motion".

    Returns
    -------
    obspy.core.event.ResourceIdentifier

    Examples
    --------
    >>> print(method_id("robust"))
    smi:local/obspy_caloi/method/robust
    """
    return ResourceIdentifier(f"{ID_PREFIX}/method/{name}")


def method_name(result: Any) -> str | None:
    """Which of this package's methods made an origin or mechanism; None for other authors'.

    Parameters
    ----------
    result : Origin, FocalMechanism or Magnitude
        Anything with a `method_id`.

    Returns
    -------
    str or None

    Examples
    --------
    >>> from obspy.core.event import Origin
    >>> method_name(Origin(method_id=method_id("robust"))), method_name(Origin())
    ('robust', None)
    """
    prefix, _, name = str(result.method_id or "").rpartition("/")
    return name if prefix == f"{ID_PREFIX}/method" else None


def is_ours(result: Any) -> bool:
    """Whether this package made a result. Where a format keeps no method, the author tells."""
    if result.method_id is not None:
        return method_name(result) is not None
    info = result.creation_info
    return info is not None and not {info.author, info.agency_id}.isdisjoint(_SIGNATURES)


def creation_info() -> CreationInfo:
    """Authorship without a time of day, so that a second run writes the same bytes.

    Returns
    -------
    obspy.core.event.CreationInfo
        With the package as its author, and its version.

    Examples
    --------
    >>> creation_info().author, creation_info().creation_time
    ('obspy_caloi', None)
    """
    return CreationInfo(author=AUTHOR, version=__version__)
