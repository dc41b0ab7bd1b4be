"""What a reading's label may turn out to be, and where each phase is seen at all.

A label is the name that the bulletin gives; a phase is the wave that was really read. All odds are
against the label's own phase, whose odds are 1. They are judgements of how observers err.
"""

# Beyond this a reading labelled P is taken for PKP, and for diffracted P only at these odds.
LAST_DIFFRACTED_DEG, DIFFRACTED_ODDS = 120.0, 0.3

# Sets of odds that several labels share.
S_AS_P_ODDS = 0.03
_NOT_P = {
    "S": S_AS_P_ODDS,
    "Sg": 0.01,
    "SKS": 0.003,
    "pP": 0.02,
    "sP": 0.01,
    "PP": 0.02,
    "PcP": 0.005,
}
# Where PKPbc exists it is the strongest branch, and as often the one that was read.
_CORE = {"PKPbc": 0.8, "PKPab": 0.3, "PKiKP": 0.1}
_NOT_S = {"P": 0.01, "PP": 0.01, "sS": 0.03, "SS": 0.02, "ScS": 0.02, "PS": 0.02}
_LATE = {"pP": 0.03, "sP": 0.03, "PP": 0.03, "PcP": 0.02, "S": 0.02, "SKS": 0.02, "SS": 0.02}
_PKP = {"P": 0.05, "pPKPdf": 0.03, "PP": 0.02, "SKP": 0.01}

# By label, the other branches of the same wave. To take one of these is no finding.
_BRANCHES: dict[str, dict[str, float]] = {
    "P": {"Pn": 0.05, "Pg": 0.08, "PKPdf": 0.1} | _CORE,
    "Pn": {"P": 0.3, "Pg": 0.05, "Pb": 0.03},
    "Pg": {"P": 0.15, "Pb": 0.1},
    "Pb": {"P": 0.3, "Pg": 0.3},
    "PKPdf": _CORE,
    "PKPbc": {"PKPdf": 0.2, "PKPab": 0.2, "PKiKP": 0.05},
    "PKPab": {"PKPdf": 0.05, "PKPbc": 0.3},
    "PKiKP": {"PKPdf": 0.5, "PKPbc": 0.1},
    "S": {"Sn": 0.05, "Sg": 0.2, "Sb": 0.05},
    "Sn": {"S": 0.3, "Sg": 0.1, "Sb": 0.05},
    "Sg": {"S": 0.15, "Sb": 0.1},
    "Sb": {"S": 0.3, "Sg": 0.3},
    "pPKPdf": {"pPKPbc": 0.4, "pPKPab": 0.2},
    "SKSac": {"SKSdf": 0.05},
    "SKSdf": {"SKSac": 0.1},
    "SKP": {"SKPbc": 0.5, "SKPab": 0.2},
    "PKS": {"PKSbc": 0.5, "PKSab": 0.2},
}
# By label, the other waves. To take one of these is a finding. A label not listed has `_LATE`.
_MISTAKES: dict[str, dict[str, float]] = {
    "P": _NOT_P,
    "Pn": {"S": 0.02, "Sg": 0.01},
    "Pg": {"S": 0.02, "Sg": 0.02},
    "Pb": {"S": 0.02},
    "PKPdf": _PKP,
    "PKPbc": _PKP,
    "PKPab": _PKP,
    "S": {"SKS": 0.4} | _NOT_S,
    "Sn": {"P": 0.01, "Pg": 0.02},
    "Sg": {"P": 0.01, "Pg": 0.01},
    "SKS": {"S": 0.3, "SKKS": 0.05, "ScS": 0.05},
    "SKSac": {"S": 0.1, "ScS": 0.05},
    "SKSdf": {"SKKS": 0.05},
    "pP": {"sP": 0.25, "PcP": 0.03, "PP": 0.02, "P": 0.03, "pPKPdf": 0.3},
    "sP": {"pP": 0.25, "PcP": 0.03, "PP": 0.02, "sPKPdf": 0.3},
    "pPKPdf": {"sPKPdf": 0.2, "PKPbc": 0.05, "PKPab": 0.1},
    "sPKPdf": {"pPKPdf": 0.2, "PKPab": 0.1},
    "PP": _LATE | {"PPP": 0.05, "PKPdf": 0.03},
    "PS": {"SP": 0.5, "PPS": 0.1, "S": 0.05, "sS": 0.05},
    "SP": {"PS": 0.5, "PPS": 0.1, "S": 0.05, "sS": 0.05},
}
EXACT, SAME_WAVE, USUAL, DOUBTFUL = range(4)
"""A label's leeway: none where the user names the phase; its wave's other branches where the user
trusts the reading; all of the above; and more where it has a question mark."""
DOUBT_FACTOR = 5.0
"""On the odds of all other phases, and of an outlier, where the label has a question mark."""
UNNAMED, UNNAMED_OUTLIER_ODDS = ("S", ""), 5.0
"""Stands for a later reading with no label. It is most often no phase that the tables have."""
_UNNAMED_ODDS = dict.fromkeys(("Pg", "Sg", "pP", "PP", "SKS"), 0.7) | dict.fromkeys(
    ("sP", "PcP", "SS", "sS", "ScS", "PKPab", "pPKPdf"), 0.3
)
# Labels that the tables know by another name. A first reading with no label is P.
_SYNONYMS = {"": "P", "Pdif": "P", "Sdif": "S", "PKP": "PKPdf", "pPKP": "pPKPdf", "Lg": "Sg"}
_SYNONYMS |= {"sPKP": "sPKPdf"}

# The distances in degrees between which a phase stands out of the coda, and is commonly read.
# Rays exist well beyond them, but no observer takes PKiKP at 1° for the first P.
_EVERYWHERE = (0.0, 180.0)
_SEEN_DEG = {
    phase: limits
    for limits, phases in (
        (_EVERYWHERE, ("P", "S")),
        ((0.0, 15.0), ("Pg", "Pb", "Sg", "Sb")),
        ((0.0, 20.0), ("Pn", "Sn")),
        ((25.0, 105.0), ("pP", "sP", "sS")),
        ((25.0, 80.0), ("PcP", "ScP", "PcS", "ScS")),
        ((65.0, 180.0), ("SKS", "SKSac", "SKKS")),
        ((100.0, 180.0), ("PKPdf", "PKiKP", "pPKPdf", "sPKPdf", "SKSdf", "SKP", "PKS")),
    )
    for phase in phases
}
_OTHERS_SEEN_DEG = (25.0, 180.0)
# "PKP" is no name for a reflection nearer than this, in degrees.
NEAREST_PKP_DEG = 90.0


def seen_between_deg(phase: str) -> tuple[float, float]:
    """The distances between which a reading with another label may be taken for this phase."""
    return _SEEN_DEG.get(phase, _OTHERS_SEEN_DEG)


def own_phases(label: str) -> tuple[str, ...]:
    """The phases that a label names: one, or several if it offers a choice, as "P/PKP" does.

    The search and the clocks go by the first. So a plain P or S, which has a ray at every
    distance, leads the other names of its wave.
    """
    names = list(dict.fromkeys(_SYNONYMS.get(name, name) for name in label.split("/")))
    return tuple(sorted(names, key=lambda name: name != names[0][0]))


def alternatives(phases: tuple[str, ...], leeway: int) -> dict[str, float]:
    """What else than the first of its `own_phases` a reading may be, with the odds."""
    if phases == UNNAMED:
        return _UNNAMED_ODDS
    odds, factor = dict.fromkeys(phases, 1.0), DOUBT_FACTOR if leeway == DOUBTFUL else 1
    for phase in phases if leeway > EXACT else ():
        mistakes = _MISTAKES.get(phase, _LATE) if leeway > SAME_WAVE else {}
        for name, own in (mistakes | _BRANCHES.get(phase, {})).items():
            odds[name] = min(max(odds.get(name, 0), own * factor), 1)
    del odds[phases[0]]
    return odds


def is_mislabelled(label: str, phase: str) -> bool:
    """Whether a phase is more than another branch of what the label names."""
    named = (phase == own or phase in _BRANCHES.get(own, {}) for own in own_phases(label))
    return bool(label) and not any(named)
