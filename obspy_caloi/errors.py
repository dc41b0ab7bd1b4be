"""The errors and warnings that the package raises."""


class CaloiError(ValueError):
    """Input that gives no result. The message names the place, the cause and the remedy."""


class ReadError(CaloiError):
    """A file that cannot be read without guessing."""


class TooFewReadings(CaloiError):
    """An event without enough times or polarities for a method to be tried at all."""


class CaloiWarning(UserWarning):
    """Something that was mended, set aside or assumed, and that the user should know of."""
