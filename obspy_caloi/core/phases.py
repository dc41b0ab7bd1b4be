"""Phase names and components as bulletins print them, and their standard equivalents."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_STANDARD = """
    P Pg Pb Pn Pdif PmP PnPn PgPg S Sg Sb Sn Sdif SmS SnSn SgSg
    pP sP sS pS pwP pPn sPn sSn pPg sPg pPb sPb pPdif sPdif pSdif sSdif pPP sPP sSS pPcP sPcP
    PP PPP SS SSS PS SP PPS SPP PSS SSP PcP ScS ScP PcS
    PKP PKPdf PKPbc PKPab PKPdif PKPpre PKiKP pPKiKP sPKiKP
    pPKP pPKPdf pPKPbc pPKPab sPKP sPKPdf sPKPbc sPKPab
    PKKP PKKPdf PKKPbc PKKPab PKKS SKKP P'P' P'P'df P'P'bc P'P'ab
    SKS SKSac SKSdf pSKS sSKS SKKS SKKSac SKKSdf SKP SKPdf SKPbc SKPab SKiKP PKS PKSdf PKSbc PKSab
    SPn SPg PSn PPn SSn pPS sPS pSP sSP pSS
    Lg Rg L LQ LR M
"""
_OLD = {
    "P*": "Pb",
    "S*": "Sb",
    "P1": "P",
    "S1": "S",
    "SH": "S",
    "SV": "S",
    "Pdiff": "Pdif",
    "Sdiff": "Sdif",
    "pPdiff": "pPdif",
    "sPdiff": "sPdif",
    "PKPdiff": "PKPdif",
    "P'": "PKP",
    "[P]": "PKP",
    "pP'": "pPKP",
    "sP'": "sPKP",
    "PcPcP": "PKP",
    "P'1": "PKP",  # the first of the branches, which is df or bc according to author and distance
    "P1'": "PKP",
    "PKP1": "PKP",
    "P'2": "PKPab",
    "P2'": "PKPab",
    "PKP2": "PKPab",
    "pPKP1": "pPKP",
    "pPKP2": "pPKPab",
    "sPKP2": "sPKPab",
    "PKIKP": "PKPdf",
    "pPKIKP": "pPKPdf",
    "sPKIKP": "sPKPdf",
    "PKHKP": "PKPpre",
    "SKIKS": "SKSdf",
    "SKIKP": "SKPdf",
    "PKIKS": "PKSdf",
    "PKPPKP": "P'P'",
    "[S]": "SKS",
    "S'": "SKS",
    "ScPcS": "SKS",
    "ScPcPcS": "SKKS",
    "ScPcP": "SKP",
    "PcPcS": "PKS",
    "PR1": "PP",
    "PR2": "PPP",
    "SR1": "SS",
    "SR2": "SSS",
    # Teleprinters had no small letters, so A or * stood for p, and X or * for s.
    "AP": "pP",
    "XP": "sP",
    "XS": "sS",
    "APKP": "pPKP",
    "XPKP": "sPKP",
    "*PP": "pP",
    "*SP": "sP",
    "*SS": "sS",
    "*PPKP": "pPKP",
    "*SPKP": "sPKP",
}
_EXACT = {name: name for name in _STANDARD.split()} | _OLD
_MARKS = str.maketrans(
    {"′": "'", "’": "'", "´": "'", "ʹ": "'", "∗": "*", "−": "-", "–": "-", " ": "", "_": ""}
    | {"\u0305": "\u0304", "¯": "\u0304", "‾": "\u0304", "₁": "1", "₂": "2"}
)
_PREFIX = re.compile(r"([+-]|[cd](?=[ie]))?(ei|[ieIE])?([+-]?)(.*?)([+-]?)", re.DOTALL)
# Between the names of a choice: P/PKP, P or PKP in five languages, and P(PKP).
_OR = re.compile(
    r"[/|]|\s(?:or|o|od\.|oder|ou)\s|(?<=[PSnf*'])\s*(?=\((?:PK|SK|P'))", re.IGNORECASE
)
_BRANCH = re.compile(r"(?:df|bc|ab|ac|[gbn])$")
# Brackets round an onset, a sign or a component cast no doubt on the name.
_BRACKETED_MARK = re.compile(r"^[(](?:[-+cd]|[-+cd]?(?:ei|[ieIE]))[)]|[(][-+ZNE]+[)]")
_NO_NAME = re.compile(r"[-?()\s]*")
_ONSETS = {"i": "impulsive", "e": "emergent"}
_SIGNS = {"+": "positive", "c": "positive", "-": "negative", "d": "negative"}
_COMPONENT_WORDS = {
    "Z": "V UD VERT VERTICAL VERTICALE VERTIKAL",
    "N": "S NS SN NORD NORTH",
    "E": "W O EW WE EO OE OW EST OST EAST",
    "H": "H NE NW SE SW NO SO EN NESW NWSE SWNE SENW NESO NOSE HOR HORIZ HORIZONTAL ORIZZONTALE",
}
_COMPONENTS = {word: axis for axis, words in _COMPONENT_WORDS.items() for word in words.split()}
_LAST_LETTERS = {"Z": "Z", "N": "N", "E": "E"} | dict.fromkeys("12RT", "H")


def _without_case() -> dict[str, str]:
    """Names by their upper-case spelling, where only one name is spelt so."""
    meanings: dict[str, set[str]] = {}
    for spelling, name in _EXACT.items():
        meanings.setdefault(spelling.upper(), set()).add(name)
    return {spelling: names.pop() for spelling, names in meanings.items() if len(names) == 1}


_ANY_CASE = _without_case()


class Label(NamedTuple):
    """A known phase, with the onset and polarity written on it in QuakeML's words."""

    name: str
    onset: str | None
    polarity: str | None


def parse_label(label: str) -> Label | None:
    """Take a label such as "+iP" or "e(S)" apart.

    Parameters
    ----------
    label : str
        A phase as printed, with any onset, sign and components.

    Returns
    -------
    Label or None
        None if it names no known phase. A bare onset such as "e" has an empty name.

    Examples
    --------
    >>> parse_label("+iPZ")
    Label(name='P', onset='impulsive', polarity='positive')
    """
    return _parsed(label)[0]


def label_components(label: str) -> str:
    """The components that are written after the phase in a label.

    Parameters
    ----------
    label : str
        A phase as printed.

    Returns
    -------
    str
        Some of the letters Z, N and E. "PN" has none, because it is Pn.

    Examples
    --------
    >>> label_components("iPZNE"), label_components("MN"), label_components("iPN")
    ('ZNE', 'N', '')
    """
    return _parsed(label)[1]


@lru_cache(maxsize=4096)
def _parsed(label: str) -> tuple[Label | None, str]:
    if _OR.search(label):
        return None, ""
    text = unicodedata.normalize("NFD", label.translate(_MARKS)).strip()
    parts = _PREFIX.fullmatch(re.sub(r"[()?!]|\.$", "", text))
    assert parts is not None
    before, onset, after, core, last = parts.groups()
    signs = {_SIGNS[sign] for sign in (before, after, last) if sign}
    core = re.sub("^([PSps])\u0304$", r"\1g", core)
    name, components = _lookup(core), ""
    for length in (3, 2, 1):  # the longest first: PNE is P on both horizontals
        letters = core[-length:]
        if name is None and len(set(letters) & set("ZNE")) == length:
            name = "" if onset and letters == core else _lookup(core[:-length])  # iZ names no phase
            components = "" if name is None else letters
    if name is None and onset and core[:1] == "P" and core[-1] in "cdCD":  # iPc
        name = _lookup(core[:-1])
        signs.add(_SIGNS[core[-1].lower()])
    if len(signs) > 1 or (name is None and (core or not onset)):
        return None, ""
    sign = next(iter(signs), None)
    return Label(name or "", _ONSETS.get((onset or "").lower()), sign), components


def _lookup(spelling: str) -> str | None:
    if spelling in _EXACT:
        return _EXACT[spelling]
    name = _ANY_CASE.get(spelling.upper())
    # Whoever writes both cases means the first letter's: it tells a depth phase from a reflection.
    mixed = not spelling.isupper() and not spelling.islower()
    if name and mixed and name[1:2] in ("P", "S") and name[0] == spelling[0].swapcase():
        return None
    return name


@lru_cache(maxsize=4096)
def parse_choice(label: str) -> Label | None:
    """Like `parse_label`, but a label may also offer several names, which are joined by "/".

    A column's heading is no place for this, since "S/P" there is a ratio.

    Examples
    --------
    >>> parse_choice("+iP or PKP")
    Label(name='P/PKP', onset='impulsive', polarity='positive')
    >>> parse_choice("PKPdf/bc").name
    'PKPdf/PKPbc'
    """
    head, *others = (part.strip() for part in _OR.split(label))
    first = parse_label(head)
    if first is None or not others:
        return first
    names, onset, polarity = [first.name], first.onset, first.polarity
    for text in others:
        if _NO_NAME.fullmatch(text):
            continue
        other = parse_label(_BRANCH.sub("", first.name) + text if _BRANCH.fullmatch(text) else text)
        if other is None:
            return None
        names.append(other.name)
        onset, polarity = onset or other.onset, polarity or other.polarity
    return Label("/".join(dict.fromkeys(filter(None, names))), onset, polarity)


@lru_cache(maxsize=4096)
def phase_choices(label: str | None) -> tuple[str, ...]:
    """The IASPEI names that a label offers, in its own order.

    Parameters
    ----------
    label : str or None
        A phase as printed, or as `phase_named` gives it.

    Returns
    -------
    tuple of str
        Empty for no label, a bare onset, or text that names no known phase.

    Examples
    --------
    >>> phase_choices("eP/PKP"), phase_choices("(S)"), phase_choices("e"), phase_choices("coda")
    (('P', 'PKP'), ('S',), (), ())
    """
    parsed = parse_choice(str(label or ""))
    return tuple(parsed.name.split("/")) if parsed and parsed.name else ()


@lru_cache(maxsize=4096)
def is_doubtful(label: str | None) -> bool:
    """Whether a label questions its own name, with a question mark or with brackets.

    Parameters
    ----------
    label : str or None
        A phase as printed.

    Returns
    -------
    bool
        False for a plain choice, such as "P/PKP" or "S/(SKS)".

    Examples
    --------
    >>> [is_doubtful(label) for label in ("S?", "e(S)", "(e)S", "P/PKP", "?")]
    [True, True, False, False, False]
    """
    if not label or not phase_choices(label):
        return False
    return "?" in label or "(" in _BRACKETED_MARK.sub("", _OR.split(label)[0].strip())


@lru_cache(maxsize=4096)
def phase_named(label: object) -> str:
    """Like `iaspei_name`, but empty where a label names no phase.

    Parameters
    ----------
    label : str or None
        A pick's hint or an arrival's phase.

    Returns
    -------
    str
        The IASPEI name, or the names of a choice joined by "/"; unknown text unchanged; "" for
        None, a bare onset or a bare question mark.

    Examples
    --------
    >>> phase_named("iPR1"), phase_named("e"), phase_named(None), phase_named("eP or PKP")
    ('PP', '', '', 'P/PKP')
    """
    if (parsed := parse_choice(text := str(label or ""))) is not None:
        return parsed.name
    return "" if _NO_NAME.fullmatch(text) else text


def iaspei_name(label: str) -> str:
    """The IASPEI name of a phase label.

    Case is ignored only where it tells nothing apart: "PCP" is PcP, but "pp" stays unknown.

    Parameters
    ----------
    label : str
        A phase as printed.

    Returns
    -------
    str
        Unknown text comes back unchanged.

    Examples
    --------
    >>> [iaspei_name(label) for label in ("iP*", "PR1", "PKIKP", "pP", "coda")]
    ['Pb', 'PP', 'PKPdf', 'pP', 'coda']
    """
    parsed = parse_label(label)
    return parsed.name if parsed and parsed.name else label


@lru_cache(maxsize=1024)
def component_of(channel: str | None) -> str:
    """The direction of a channel, or of a component as a bulletin prints it.

    Parameters
    ----------
    channel : str or None
        A SEED code such as "BHZ", or text such as "N-S", "E." or "vert.".

    Returns
    -------
    str
        "Z", "N" or "E"; "H" for any other horizontal direction; "" if it does not say.

    Examples
    --------
    >>> [component_of(text) for text in ("BHZ", "N-S", "E.", "NW", "HH1", "HH", None)]
    ['Z', 'N', 'E', 'H', 'H', '', '']
    """
    letters = "".join(filter(str.isalnum, channel or "")).upper()
    if letters in _COMPONENTS:
        return _COMPONENTS[letters]
    if letters.endswith(("NS", "EW")):  # after the instrument's letter
        return letters[-2]
    return _LAST_LETTERS.get(letters[-1:], "")
