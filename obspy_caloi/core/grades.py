"""The grade of a location, from A to D."""

LOCATION_GRADES = {
    "A": "well located",
    "B": "fairly located",
    "C": "roughly located",
    "D": "barely located",
}
