"""The grade of a location, from A to D: one letter to filter a catalogue on."""

LOCATION_GRADES = {
    "A": "well located",
    "B": "fairly located",
    "C": "roughly located",
    "D": "barely located",
}
LIMITS = (("A", 20.0, 3), ("B", 50.0, 1), ("C", 150.0, 0))
"""For each grade: the longest semi-axis of the 90 % ellipse in km, and the fewest measurements
that must fit beyond the number of unknowns."""
_SERIOUS_RIVAL = 0.1
"""A second epicentre of this probability allows no grade above C."""


def grade_location(semi_major_km: float, spare: float, rival_probability: float) -> str:
    """The best grade whose limits a location keeps."""
    for grade, longest_km, fewest in LIMITS:
        rivalled = rival_probability >= _SERIOUS_RIVAL and grade != "C"
        if semi_major_km <= longest_km and round(spare) >= fewest and not rivalled:
            return grade
    return "D"
