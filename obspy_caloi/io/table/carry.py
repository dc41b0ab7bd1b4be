"""Fill in the hours and minutes that a printed column leaves out, within one event."""

from typing import NamedTuple

from ...text.options import BadValue, Options, remedy
from ...text.times_of_day import DAY, HOUR, MINUTE, SECOND, Written, check_range

_COMPONENTS_APART = 2 * MINUTE


class NoHour(BadValue):
    """A time without an hour, and with none above it to take."""


class Completed(NamedTuple):
    """A time since the midnight of its row's date."""

    time: int
    resolution_s: float | None
    doubt: str | None = None


class _Previous(NamedTuple):
    minute: int  # the written hour and minute, which seconds past 60 do not advance
    time: int


class Carrier:
    """Remembers the times above and to the left of the next cell."""

    def __init__(self, options: Options, origin_time: int | None) -> None:
        self._short_times = options.short_times
        self._origin_time = origin_time
        self._by_column: dict[str, _Previous] = {}
        self._last: _Previous | None = None
        self._station: object = None
        self._station_first: _Previous | None = None
        self._seen_seconds = False
        self._day: int | None = None

    def complete(
        self, written: Written, column: str, station: object, day: int | None, opens: bool
    ) -> Completed:
        """The time that a cell means. `opens` says that its phase is one that begins a record."""
        first_above = None
        # In a station's own list, each P with its hour is that of another earthquake.
        if station != self._station or (opens and self._is_far(written)):
            first_above, self._station, self._station_first = self._station_first, station, None
        above = self._by_column.get(column) or self._last
        new_day, self._day = day != self._day, day
        if written.unlabelled:
            written = self._labelled(written, above)
        check_range(written)
        doubt = None
        if written.hour is not None:
            time = written.total()
        elif written.hour_may_be_zero and (above is None or (new_day and opens)):
            time, doubt = written.total(), "does not show its hour, which is read as 0; show it"
        elif above is None:
            raise NoHour(
                "the first time of an event needs its hour, as in 13:39:39.0; if times count from "
                "the origin, put '# times: after origin' above the header"
            )
        elif written.minute is not None:
            time = self._with_hour(written, above)
            if written.hour_may_be_zero:
                near = (self._station_first or first_above or above).time
                time = min(time, written.total(), key=lambda choice: abs(choice - near))
            if self._station_first and time < self._station_first.time - _COMPONENTS_APART:
                doubt = "comes before the station's first reading; write its hour"
        else:
            time = above.minute + written.total()
            # Components of one station may differ by a few seconds either way.
            slack = 10 * SECOND if column == "time" else 0
            if self._station_first and time < self._station_first.time - slack:
                raise BadValue(
                    "with the minute carried down, this comes before the station's first "
                    "reading; write its minute"
                )
            if time < above.time - 30 * SECOND:
                doubt = "takes its minute from above and so goes back in time; check the minute"
            elif column == "time" and first_above and first_above.minute != above.minute:
                doubt = "takes its minute from a later phase of the station above; write the minute"
        minute = (time - round((written.second or 0) * SECOND)) // MINUTE * MINUTE
        self._last = self._by_column[column] = _Previous(minute, time)
        self._station_first = self._station_first or self._last
        self._seen_seconds |= written.second is not None
        return Completed(time, written.resolution_s(), doubt)

    def _is_far(self, written: Written) -> bool:
        first = self._station_first
        if first is None or written.hour is None:
            return False
        return abs(written.total() - first.time) > _COMPONENTS_APART

    def _with_hour(self, written: Written, above: _Previous) -> int:
        """The hour above, or its neighbour where the minutes have passed the hour."""
        reference = self._station_first or above
        time = reference.minute // HOUR * HOUR + written.total()
        if time - reference.time < (-15 if self._station_first else -30) * MINUTE:
            return time + HOUR
        # A station's own surface waves may take most of an hour.
        earliest = _COMPONENTS_APART if self._station_first else 15 * MINUTE
        return time - HOUR if time - HOUR > reference.time - earliest else time

    def _labelled(self, written: Written, above: _Previous | None) -> Written:
        """Decide whether "13 40" is an hour and a minute, or a minute and a second."""
        other = written.as_hour_and_minute()
        if other is None or self._short_times == "ms":
            return written
        if self._short_times == "hm":
            return other
        if above is None and written.decimals:
            return written
        reference = above.time if above else self._origin_time
        if reference is None:
            return other
        as_hours = (other.total() - reference + DAY // 2) % DAY - DAY // 2
        hours_fit = -20 * MINUTE <= as_hours <= 2 * HOUR
        if above is None:
            return other if hours_fit else written
        if hours_fit != self._seen_seconds:
            return other if hours_fit else written
        as_minutes = self._with_hour(written, above) - reference
        if written.decimals and hours_fit and abs(as_minutes) <= 5 * MINUTE:
            return written
        if hours_fit and abs(as_hours) <= 5 * MINUTE and abs(as_minutes) > 15 * MINUTE:
            return other
        first, second = other.hour, f"{other.minute:g}"
        raise BadValue(
            f"may be hours and minutes or minutes and seconds; write {first}h{second}m or "
            f"{first}m{second}s, or use {remedy('short_times', 'ms')} (hm for the former)"
        )


def after_origin(written: Written, surface_wave: bool, options: Options) -> Completed:
    """A time that counts from the origin. The Summary gives L and M in decimal minutes."""
    if written.hour is not None and written.total() > 4 * HOUR:
        raise BadValue("a clock time where times count from the origin; write minutes and seconds")
    if written.unlabelled and written.minute is None and options.short_times != "ms":
        if not surface_wave:
            raise BadValue(
                "may be minutes or seconds after the origin; write both, as in 0 38, or for "
                f"seconds use {remedy('short_times', 'ms')}"
            )
        written = written._replace(minute=written.second, second=None)
    if written.minute is not None:
        check_range(written._replace(minute=0))
    return Completed(written.total(), written.resolution_s())
