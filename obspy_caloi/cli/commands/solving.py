"""The flags of reprocess, locate, magnitude and mechanism."""

from .. import flags

PLACE = 10


def declare(command: flags.Declare) -> None:
    """Add to the parser."""
    for name, text, groups in (
        (
            "reprocess",
            "locate, then find magnitudes and a mechanism",
            (flags.location_flags, flags.mechanism_flags),
        ),
        ("locate", "locate each event", (flags.location_flags,)),
        ("magnitude", "find magnitudes from each event's amplitudes and preferred origin", ()),
        ("mechanism", "find a mechanism from each event's polarities", (flags.mechanism_flags,)),
    ):
        sub = command(name, "solving.run", text)
        flags.batch_flags(sub, model=bool(groups))
        for add_flags in (flags.decisions_flag, *groups, flags.reading_flags):
            add_flags(sub)
