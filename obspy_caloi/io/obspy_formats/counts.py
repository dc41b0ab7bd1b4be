"""Count what a file holds without ObsPy, to check what ObsPy's reader makes of it."""

import re
from collections import Counter

from obspy.core.event import Catalog

from ...text.source import Source

_ROW = r"(?!\s*#).*\d"  # any line with a number, but for a heading
# How the line begins that stands for one event, pick or amplitude.
_LINES = {
    "CMTSOLUTION": {"event": r"event name:"},
    "CSV": {"event": r"(?!\s*#).*\d{4}"},
    "EVENTTXT": {"event": _ROW},
    "EVT": {"pick": r"Onset time\s*:", "amplitude": r"Amplitude \(nm\)\s*:"},
    "FNETMT": {"event": r"\d{4}/\d\d/\d\d,\d\d:\d\d:\d\d\S*\t"},
    "IMS10BULLETIN": {"event": r"(?i:event)\s+\d", "pick": r"\S.{26} \d\d:\d\d"},
    "MCHEDR": {"event": r"HY\d", "pick": r"P .{13}\d{6}\.|S .{13}\d{6}\."},
    "NDK": {"event": r"CENTROID:"},
    "NLLOC_HYP": {"event": r"NLLOC ", "pick": r"(\S+\s+){6}\d{8}\s+\d+\s.*>"},
    "SCARDEC": {"event": r"\s*\d{4}(\s+\d\d?){4}\s"},
    "ZMAP": {"event": _ROW},
}


def missing(source: Source, name: str, catalog: Catalog, doubted: bool) -> Counter[str]:
    """What the file has more of than the catalogue, by kind.

    Raises
    ------
    ReadError
        If the format is `doubted`, and gives next to nothing.
    """
    forms = {kind: re.compile(form) for kind, form in _LINES.get(name, {}).items()}
    texts = (text for _, text in source.probe().lines()) if forms else ()
    held = Counter(kind for text in texts for kind, form in forms.items() if form.match(text))
    found = Counter(event=len(catalog))
    for event in catalog:
        found.update(pick=len(event.picks), amplitude=len(event.amplitudes))
    if doubted and 2 * found["event"] < held["event"]:
        raise source.error(
            None,
            f"the file begins like {name}, but of {held['event']} events only {found['event']} can "
            f"be read so; name the right format with --format, or give --format {name}",
        )
    return held - found
