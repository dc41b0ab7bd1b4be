"""What the robust method believes before it sees a bulletin.

Rates that vary from one bulletin to the next, the scatter of the readings and the share of bad
clocks, are not fixed: they get wide priors and are integrated out.
"""

import numpy as np

from ...core.arrays import Floats

# ---- Reading errors: Student's t, whose scale is factor·√(scatter² + model error²).

DEGREES_OF_FREEDOM = 4.0
# The scatter is log-normal about this many seconds: 0.03 s to 10 s within two deviations.
TYPICAL_SCATTER_S, SCATTER_LOG_DEVIATION = 0.55, 1.45
SCATTER_RANGE_S = (0.02, 20.0)

# What a one-dimensional Earth costs a first P: most where rays turn in the upper mantle.
_MODEL_ERROR_DEG = (0.0, 0.5, 1.0, 2.0, 5.0, 15.0, 25.0, 30.0, 180.0)
_MODEL_ERROR_S = (0.06, 0.2, 0.35, 0.6, 1.0, 1.2, 0.9, 0.7, 0.8)

_FACTORS = (
    (1.0, ("P", "Pn")),
    (1.3, ("Pg", "Pb", "PKPdf", "PKPbc", "PKPab", "PKiKP")),
    (1.6, ("pP", "sP", "PcP", "pPKPdf", "pPKPbc", "pPKPab", "sPKPdf")),
    (2.0, ("S", "Sn", "Sg", "Sb")),
    (2.5, ("SKS", "PP", "ScP", "ScS", "PcS", "SKP", "PKS")),
)
ERROR_FACTOR = {phase: factor for factor, phases in _FACTORS for phase in phases}
LATE_PHASE_FACTOR = 4.0
# A wave that stays in the crust gathers the crust's error all the way: seconds per degree.
CRUSTAL_DRIFT = {"Pg": 0.25, "Pb": 0.25, "Sg": 0.5, "Sb": 0.5}


def model_error(distance_deg: Floats) -> Floats:
    """The scale in seconds of the model's error for a first P."""
    return np.interp(distance_deg, _MODEL_ERROR_DEG, _MODEL_ERROR_S)


def correlation_length_km(distance_km: Floats) -> Floats:
    """How near two stations must be for their paths, and so their model errors, to be alike."""
    return np.clip(0.3 * distance_km, 1.0, 1000.0)


def model_bias_km(third_distance_km: float) -> float:
    """The standard error that no number of stations removes, by the third station's distance.

    Structure near the focus delays rays by their direction, which looks exactly like a shift.
    """
    return min(0.3 + 0.025 * third_distance_km, 6.0)


# How far a real crust is from a global model's: in both velocities, and in that of S alone.
# A model that was made for the place is taken to be twice as good.
CRUST_ERRORS = np.array([0.05, 0.03])
# Distant S is early or late by this much at all stations alike, which looks like a change of depth.
COMMON_S_ERROR_S = 2.0


def crustal_share(distance_deg: Floats, depth_km: float) -> Floats:
    """Roughly how much of a first arrival's time is spent in the crust near the focus."""
    return min(1.0, 40 / (depth_km + 1e-9)) / (1 + (distance_deg / 1.5) ** 4)


# ---- Faults

WILD_RATE = 0.05
WILD_SCALE_S = 30.0
"""Half the wild readings miss by Cauchy's law with this half-width; half fall anywhere."""
MINUTE_MISPRINT_RATE = 0.005
"""Of one reading, each way, at a station whose clock is right."""
CLOCK_SCALE_S = 20.0
"""A broken clock errs by Cauchy's law with this half-width."""
DRIFT_SCALE_S = 6.0
"""A clock that drifts between time signals errs by Student's t with this scale."""


def _regimes() -> tuple[Floats, Floats]:
    """Kinds of bulletin, from all clocks right to almost none, and the chance of each."""
    shares, chances = [], []
    for minutes, minutes_chance in ((0.01, 0.45), (0.06, 0.35), (0.3, 0.2)):
        for broken, drifting, chance in (
            (0.01, 0.0, 0.38),
            (0.06, 0.0, 0.3),
            (0.3, 0.0, 0.17),
            (0.9, 0.0, 0.05),
            (0.1, 0.7, 0.1),
        ):
            rest = 1 - broken - drifting
            shares.append((rest * (1 - minutes), rest * minutes, broken, drifting))
            chances.append(minutes_chance * chance)
    return np.array(shares, dtype=np.float32), np.array(chances)


# A row of CLOCK_REGIMES has the shares of clocks that are right, out by minutes, broken, drifting.
CLOCK_REGIMES, REGIME_PRIOR = _regimes()


def _whole_minutes() -> Floats:
    """The chance of each size of error up to a day, each way: one minute, or a time zone."""
    chance = np.full(1442, 2e-5)
    chance[:11] = (0, 0.36, 0.04, 0.01, *[0.004] * 7)
    chance[30:841:30] = 0.0003
    chance[120:841:60] = 0.002
    chance[[60, 1440]] = 0.02, 0.003
    chance[-1] = 0
    return chance.astype(np.float32)


WHOLE_MINUTES = _whole_minutes()

# ---- The focus

# Half-normal laws as (share, km): crustal, intermediate and deep.
DEPTH_LAWS = np.array([(0.70, 20.0), (0.20, 100.0), (0.10, 400.0)])


def depth_terms(depth_km: Floats) -> Floats:
    """The prior density per km under each law, along a new first axis."""
    share, width = DEPTH_LAWS.T[..., None]
    return share * np.sqrt(2 / np.pi) / width * np.exp(-0.5 * (depth_km / width) ** 2)


def log_epicentre_prior(mean_distance_km: Floats) -> Floats:
    """Per km². How far an earthquake is recorded has no natural scale beyond some 30 km."""
    return -np.log(40 * (mean_distance_km**2 + 30.0**2))


# ---- What a label may turn out to be

# Beyond this a first reading is taken for PKP, and for diffracted P only at these odds.
LAST_DIFFRACTED_DEG, DIFFRACTED_ODDS = 120.0, 0.3
_NOT_P = {"S": 0.03, "Sg": 0.01, "SKS": 0.003, "pP": 0.02, "sP": 0.01, "PP": 0.02, "PcP": 0.005}
# Where PKPbc exists it is the strongest branch, and as often the one that was read.
_CORE = {"PKPbc": 0.8, "PKPab": 0.3, "PKiKP": 0.1}
_NOT_S = {"P": 0.01, "PP": 0.01, "sS": 0.03, "SS": 0.02, "ScS": 0.02, "PS": 0.02}
_LATE = {"pP": 0.03, "sP": 0.03, "PP": 0.03, "PcP": 0.02, "S": 0.02, "SKS": 0.02, "SS": 0.02}
_PKP = {"P": 0.05, "pPKPdf": 0.03, "PP": 0.02, "SKP": 0.01}

# Each label's other readings, with their odds against the label's own phase.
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
}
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
    "pP": {"sP": 0.25, "PcP": 0.03, "PP": 0.02, "P": 0.03, "pPKPdf": 0.3},
    "sP": {"pP": 0.25, "PcP": 0.03, "PP": 0.02, "sPKPdf": 0.3},
    "pPKPdf": {"sPKPdf": 0.2, "PKPbc": 0.05, "PKPab": 0.1},
    "sPKPdf": {"pPKPdf": 0.2, "PKPab": 0.1},
    "PP": _LATE | {"PPP": 0.05, "PKPdf": 0.03},
    "PS": {"SP": 0.5, "PPS": 0.1, "S": 0.05, "sS": 0.05},
    "SP": {"PS": 0.5, "PPS": 0.1, "S": 0.05, "sS": 0.05},
}
_SYNONYMS = {"": "P", "Pdif": "P", "Sdif": "S", "PKP": "PKPdf", "pPKP": "pPKPdf", "Lg": "Sg"}
_SYNONYMS |= {"sPKP": "sPKPdf", "SKSac": "SKS", "SKSdf": "SKS", "SKKSac": "SKKS"}
_SYNONYMS |= {"SKPdf": "SKP", "SKPbc": "SKP", "PKSdf": "PKS", "PKSbc": "PKS"}


def nearest_deg(phase: str) -> float:
    """Closer than this a reflection is lost in the coda, and is not taken for another phase."""
    return 0.0 if phase in _BRANCHES else 25.0


def own_phase(label: str) -> str:
    """The phase that a label names."""
    return _SYNONYMS.get(label, label)


def alternatives(phase: str) -> dict[str, float]:
    """What else a reading labelled as this phase may be, with the odds."""
    mistakes = _MISTAKES.get(phase, _LATE)
    return {k: v for k, v in (mistakes | _BRANCHES.get(phase, {})).items() if k != phase}


def is_mislabelled(label: str, phase: str) -> bool:
    """Whether a phase is more than another branch of what the label names."""
    own = own_phase(label)
    return bool(label) and phase != own and phase not in _BRANCHES.get(own, {})
