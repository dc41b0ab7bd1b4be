"""The columns and the codes of the Nordic format, from appendix A of SEISAN's manual."""

import re

Columns = dict[str, tuple[int, int]]

HEADING = " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7"
# fmt: off
_RESULTS: Columns = {
    "residual": (64, 68), "weight": (69, 70), "distance_km": (71, 75), "azimuth": (76, 79),
}
# The blank columns between fields are included where SEISAN lets a large value run into them.
OLD: Columns = _RESULTS | {
    "station": (2, 6), "channel": (7, 8), "onset": (10, 10), "phase": (11, 14), "code": (15, 15),
    "automatic": (16, 16), "polarity": (17, 17), "hour": (19, 20), "minute": (21, 22),
    "second": (23, 29), "coda": (30, 33), "amplitude": (34, 40), "period": (41, 45),
    "backazimuth": (46, 51), "velocity": (52, 56), "incidence": (57, 60),
    "backazimuth_residual": (61, 63),
}
# A phase of more than four letters takes the places of the flags, and moves the weight code.
OLD_LONG_PHASE: Columns = {
    key: at for key, at in OLD.items() if key not in ("automatic", "polarity")
} | {"phase": (11, 18), "code": (9, 9)}
# Each observation has its own line. The phase's name tells what its two parameters are.
NORDIC2: Columns = _RESULTS | {
    "station": (2, 6), "channel": (7, 9), "network": (11, 12), "location": (13, 14),
    "onset": (16, 16), "phase": (17, 24), "code": (25, 25), "automatic": (26, 26), "hour": (27, 28),
    "minute": (29, 30), "second": (31, 37), "agency": (52, 54), "author": (56, 58),
    "incidence": (59, 63),
}
# fmt: on
NORDIC2_PHASE = NORDIC2 | {"polarity": (44, 44)}
NORDIC2_CODA = NORDIC2 | {"coda": (38, 44)}
NORDIC2_AMPLITUDE = NORDIC2 | {"amplitude": (38, 44), "period": (45, 50)}
NORDIC2_DIRECTION = NORDIC2 | {"backazimuth": (38, 44), "velocity": (45, 50)}

UNUSED, DIFFERENCE = "4", "9"
"""The weight codes of a reading that is not to count, and of a P that counts only against its S."""
MAGNITUDE_TYPES = {"L": "ML", "l": "Ml", "b": "mb", "B": "mB", "s": "Ms", "S": "MS", "W": "MW"}
MAGNITUDE_TYPES |= {"w": "Mw", "G": "MbLg", "C": "Mc", "N": "MN", "n": "Mn"}
SCALES = {"AML": "ML", "IAmb": "mb", "IVmB_BB": "mB", "IAMs_20": "Ms", "IVMs_BB": "MS"}
TENSOR = ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")
# QuakeML has no volcanic earthquake.
EVENT_TYPES = {
    "Q": ("earthquake", "known"),
    " ": ("earthquake", "suspected"),
    "V": ("earthquake", "known"),
    "E": ("explosion", "known"),
    "P": ("explosion", "suspected"),
    "I": ("induced or triggered event", "known"),
    "L": ("landslide", "known"),
    "X": ("landslide", "known"),
    "S": ("sonic boom", "known"),
    "G": ("ice quake", "known"),
    "C": ("ice quake", "known"),
    "O": ("other event", "known"),
}
# Amplitudes for ratios (AMPG, ATSG, ASPG), and those without a name, may be in counts.
NOT_GROUND_MOTION = re.compile(r"A?|A[MTS][PS][GN]|A[TS][PS]")
# Comments of our own, for what has no column.
LABEL = re.compile(r"Event (?:label: (.+)|(\S+))")
STATION_NAME = re.compile(r"Station (\S*~\d+) is (\S.*)")
UNLOCATED = "Origin without an epicentre"
NOMINAL_ORIGIN = "Origin: This time is nominal, and no measurement."
