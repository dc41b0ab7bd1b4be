"""Phase names as bulletins print them, and their IASPEI equivalents."""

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
    Lg Rg L LQ LR M
"""
_OLD = {
    "P*": "Pb",
    "S*": "Sb",
    "P1": "P",
    "S1": "S",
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
}
_EXACT = {name: name for name in _STANDARD.split()} | _OLD
_MARKS = str.maketrans(
    {"′": "'", "’": "'", "´": "'", "ʹ": "'", "∗": "*", "−": "-", "–": "-", " ": "", "_": ""}
    | {"\u0305": "\u0304", "¯": "\u0304", "‾": "\u0304", "₁": "1", "₂": "2"}
)
_PREFIX = re.compile(r"([+-]|[cd](?=[ie]))?(ei|[ieIE])?([+-]?)(.*?)([+-]?)", re.DOTALL)
_ONSETS = {"i": "impulsive", "e": "emergent"}
_SIGNS = {"+": "positive", "c": "positive", "-": "negative", "d": "negative"}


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


@lru_cache(maxsize=4096)
def parse_label(label: str) -> Label | None:
    """Take a label such as "+iP" or "e(S)" apart; None if it names no known phase.

    A bare onset such as "e" is a label with an empty name.
    """
    text = unicodedata.normalize("NFD", label.translate(_MARKS)).strip()
    parts = _PREFIX.fullmatch(re.sub(r"[()?!]|\.$", "", text))
    assert parts is not None
    before, onset, after, core, last = parts.groups()
    signs = {_SIGNS[sign] for sign in (before, after, last) if sign}
    core = re.sub("^([PSps])\u0304$", r"\1g", core)
    name = _lookup(core)
    if name is None and core[-1:] in ("Z", "N", "E"):  # the component
        name = _lookup(core[:-1])
    if name is None and onset and core[:1] == "P" and core[-1] in "cdCD":  # iPc
        name = _lookup(core[:-1])
        signs.add(_SIGNS[core[-1].lower()])
    if len(signs) > 1 or (name is None and (core or not onset)):
        return None
    return Label(name or "", _ONSETS.get((onset or "").lower()), next(iter(signs), None))


def _lookup(spelling: str) -> str | None:
    return _EXACT.get(spelling) or _ANY_CASE.get(spelling.upper())


@lru_cache(maxsize=4096)
def phase_named(label: object) -> str:
    """Like `iaspei_name`, but empty where a label names no phase, as None and "e" do not."""
    parsed = parse_label(text := str(label or ""))
    return text if parsed is None else parsed.name


def iaspei_name(label: str) -> str:
    """The IASPEI name of a phase label. Unknown text comes back unchanged.

    Case is ignored only where it tells nothing apart: "PCP" is PcP, but "pp" stays unknown.

    >>> [iaspei_name(label) for label in ("iP*", "PR1", "PKIKP", "pP", "coda")]
    ['Pb', 'PP', 'PKPdf', 'pP', 'coda']
    """
    parsed = parse_label(label)
    return parsed.name if parsed and parsed.name else label
