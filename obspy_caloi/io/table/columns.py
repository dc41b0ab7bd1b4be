"""Which column each heading of a table names. The words themselves are in `headings`."""

import difflib
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import takewhile

from ...core.phases import parse_choice, parse_label
from ...events.amplitudes import unit_named
from ...text.options import BadValue
from . import headings as words

PHASE_COLUMN = "phase "
INTERVAL_COLUMN = "interval "
OTHER_COLUMN = "other "
# These are followed by the component, if the heading has one, and then by the unit.
AMPLITUDE_COLUMN = "amplitude "
PERIOD_COLUMN = "period "

_CODE = re.compile("cod|sigla|id$")
_AMPLITUDE_HEADING = re.compile(
    rf"(a|{words.AMPLITUDE.replace(' ', '|')})(ns?|ew?|z|)(?:in)?"
    r"(nm|nanomet[er]+s?|mμ|millimicrons?|um|u|μm?|mi[ck]ron[si]?|micromet[er]+s?|)"
)
_PERIOD_HEADING = re.compile(rf"(?:t|{words.PERIOD.replace(' ', '|')})(ns?|ew?|z|)(?:s|sec)?")
# As EQTransformer and SeisBench's data sets head the times of one phase.
_ARRIVAL_TIME = re.compile(r"(?i)(?:trace_)?([ps][gn]?)[ _](?:arrival|pick)[ _]time")
_STATION_WORD = re.compile("|".join(f"name id nslc {words.STATION} {words.NAME}".split()))
_LATITUDE_WORD = re.compile(words.LATITUDE.replace(" ", "|"))
_HEMISPHERES = {
    letter: re.compile(rf"(origin)?(({axis})(deg)?({side}|{side[0]})|{side}({axis}))")
    for letter, side, axis in (
        ("S", "south", "latitude|" + words.LATITUDE.replace(" ", "|")),
        ("W", "west", "longitude|" + words.LONGITUDE.replace(" ", "|")),
    )
}
_LIKE_DEPTH = re.compile(
    rf"(hypo\w*?|ev|event)?({words.DEPTH.replace(' ', '|')}|dep|prof|elev|elevation|z|h(?=.))"
    rf"(in)?(km|m|{'|'.join(words.LENGTHS)})?"
)
_OTHER_FORMATS = (
    {"evaz", "tres"},
    {"iphasw"},
    {"ndef", "nsta"},
    {"hrmm", "secon"},
    {"network", "sitename", "starttime"},
    {"scalefreq"},
)
_OBSPYS_CSV = {"id", "time", "lat", "lon", "dep", "depm", "magtype", "mag"}
_COORDINATE_PART = re.compile(
    r"(lat|lon|breite|lange)[a-z]*?(m|s|min.*|sec.*|sek.*|hem.*|dir.*|ns|ew|we)"
    r"|min(ut.*)?|primi|se[ck](.nd.*)?|n(or)?s|e(or)?w|we|h?emis[fp].*|hem"
)


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """A heading without case, accents, spaces and punctuation."""
    text = unicodedata.normalize("NFKD", heading.replace("°", "deg").replace("º", "deg").casefold())
    return "".join(filter(str.isalnum, text))


@dataclass(frozen=True)
class Vocabulary:
    """The columns of one kind of table, each with its other headings."""

    title: str
    needs: str
    synonyms: dict[str, str]
    options: tuple[str, ...]
    # A header has a column of each of these sets.
    required: tuple[tuple[str, ...], ...]
    second_choices: dict[str, str] = field(default_factory=dict)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return _keys(self.synonyms)

    @cached_property
    def _by_second_key(self) -> dict[str, str]:
        return _keys(self.second_choices)

    def column(self, heading: str) -> str | None:
        """The column that a heading names. A unit after it must be the column's own."""
        return _looked_up(heading, self._by_key)

    def _with_second_choices(self, headings: list[str], known: list[str | None]) -> None:
        ranks = list(self._by_second_key)
        choices = []
        for position, heading in enumerate(headings):
            if not known[position] and (column := _looked_up(heading, self._by_second_key)):
                key = heading_key(heading)
                choices.append((ranks.index(key) if key in ranks else len(ranks), position, column))
        for _, position, column in sorted(choices):
            if column not in known:
                known[position] = column

    def near_miss(self, heading: str) -> str | None:
        """The column that an unknown heading resembles."""
        stem = heading_key(_split_unit(heading)[0])
        if heading in words.READ_AS_EXTRAS:
            return None
        if self is ORIGINS:  # its many unknown columns are mostly errors and counts
            return "origin_depth_km" if _LIKE_DEPTH.fullmatch(heading_key(heading)) else None
        if stem in words.DISTANCE.split() and "distance_km" in self.synonyms:
            return "distance_deg or distance_km"
        if (
            stem
            in f"{words.LATITUDE} {words.LONGITUDE} {words.EPICENTRE} latitude longitude".split()
        ):
            return "origin_latitude or origin_longitude" if "phase" in self.synonyms else None
        return self.misspelt(heading) or self._by_key.get(stem)

    def misspelt(self, heading: str) -> str | None:
        """The column whose heading differs by a letter or two."""
        key = heading_key(heading)
        close = difflib.get_close_matches(key, self._by_key, n=1, cutoff=0.82)
        return self._by_key[close[0]] if close and len(key) > 4 else None

    def columns(self, headings: list[str]) -> list[str]:
        """A name for the column under each heading; unknown ones start with `OTHER_COLUMN`."""
        known = [self.column(heading) for heading in headings]
        keys = list(map(heading_key, headings))
        if known.count("station") == 2 and {"stationid", "network"} <= set(keys):
            known[keys.index("stationid")] = None  # the same codes again, joined
        self._with_second_choices(headings, known)
        for at, heading in enumerate(headings):
            if not known[at] and (letter := hemisphere_of(heading)):
                stem = "origin" * heading_key(heading).startswith("origin")
                stem += "latitude" if letter == "S" else "longitude"
                axis = self.column(stem) or self._by_second_key.get(stem)
                known[at] = None if axis in known else axis
        if "phase" in self.synonyms:
            _name_programs_columns(keys, known)
            _name_amplitudes(headings, known)
            known = _with_whole_times(_with_phases(headings, known))
        elif "origin_time" in self.synonyms:
            _name_date_and_time(keys, known)
            known = _with_whole_times(known)
        elif known.count("station") == 2 and "name" not in known:  # a place beside its code
            pairs = enumerate(zip(known, keys, strict=True))
            places = [
                at for at, (kind, key) in pairs if kind == "station" and not _CODE.search(key)
            ]
            if len(places) == 1:
                known[places[0]] = "name"
        if "station" not in known and "name" in known:
            known[known.index("name")] = "station"
        if "station" not in known and "latitude" in known and "id" in keys:
            known[keys.index("id")] = "station"
        columns: list[str] = []
        for position, (column, heading) in enumerate(zip(known, headings, strict=True), 1):
            other = OTHER_COLUMN + heading
            columns.append(
                column or (other if heading and other not in columns else f"{other}{position}")
            )
        return columns

    def is_header(self, columns: list[str]) -> bool:
        """Whether these are the columns of such a table."""
        kinds = {column.partition(" ")[0] for column in columns}
        return all(kinds.intersection(choices) for choices in self.required)


def _keys(synonyms: dict[str, str]) -> dict[str, str]:
    return {
        heading_key(heading): column
        for column, others in synonyms.items()
        for heading in [column, *others.split()]
    }


def _looked_up(heading: str, by_key: dict[str, str]) -> str | None:
    key = heading_key(heading)
    if key in by_key:
        return by_key[key]
    stem, unit = _split_unit(heading)
    column = by_key.get(heading_key(stem))
    return column if column and unit in words.UNITS.get(column, "").split() else None


def _name_programs_columns(keys: list[str], known: list[str | None]) -> None:
    """Name the columns that an associator's table heads with words too common for a synonym."""
    meanings = {}
    if {"timestamp", "type"} <= set(keys):  # GaMMA's picks
        meanings = {"id": "station", "type": "phase"}
    elif {"time", "timepick"} <= set(keys):  # PyOcto's events, joined to their picks
        known[keys.index("time")] = "origin_time"
        meanings = {"timepick": "time", "latitude": "origin_latitude"}
        meanings["longitude"] = "origin_longitude"
    for key, column in meanings.items():
        if key in keys and column not in known:
            known[keys.index(key)] = column


def _name_date_and_time(keys: list[str], known: list[str | None]) -> None:
    """Short headings, such as Mo and mm, mean a part of the origin time only in their order."""
    for start in range(len(keys)):
        pairs = zip(words.DATE_AND_TIME.items(), keys[start:], strict=False)
        run = [part for (part, _), _ in takewhile(lambda p: p[1] in p[0][1].split(), pairs)]
        if len(run) >= 3:
            known[:] = [None if column in run else column for column in known]
            known[start : start + len(run)] = run
            return


def _name_amplitudes(headings: list[str], known: list[str | None]) -> None:
    """Name the columns of amplitudes and their periods. A page's AN, AE and AZ are in microns."""
    keys = list(map(heading_key, headings))
    found = {
        at: parts for at, key in enumerate(keys) if (parts := _AMPLITUDE_HEADING.fullmatch(key))
    }
    for at, parts in found.items():
        stem, component, unit = parts.groups()
        if stem == "a" and not unit:
            # Alone, AZ is an azimuth and AN a year.
            beside = any(found[near][2] for near in (at - 1, at + 1) if near in found)
            periods = any(map(_PERIOD_HEADING.fullmatch, keys)) and component != "z"
            twice = keys.count("az") > 1 and component == "z" and not headings[at].isupper()
            if twice or not (beside or periods):
                continue
        if unit:
            unit = "nm" if unit.startswith(("n", "mμ", "milli")) else "um"
        elif stem == "a" and component:
            unit = "page"
        column = f"{AMPLITUDE_COLUMN}{component[:1].upper()}:{unit}"
        if column not in known:
            known[at] = column
    for at, heading in enumerate(headings):
        if not known[at] and (other := _amplitude_in_other_unit(heading)) not in known:
            known[at] = other
    if any(column and column.startswith(AMPLITUDE_COLUMN) for column in known):
        for at, key in enumerate(keys):
            period = _PERIOD_HEADING.fullmatch(key)
            if period and not known[at] and headings[at].lower() != "ts":
                column = PERIOD_COLUMN + period[1][0].upper() if period[1] else "period"
                known[at] = None if column in known else column


def _amplitude_in_other_unit(heading: str) -> str | None:
    """The column for a heading such as "AN (mm)" or "amplitude_nm/s". "A (m)" may be a height."""
    split = re.fullmatch(r"(.+?)[\s_(\[]+(?:in )?([^\s_(\[]+?(?:[/_]s)?)[)\]]?", heading)
    stem = split and _AMPLITUDE_HEADING.fullmatch(heading_key(split[1]))
    if not split or not stem or stem[3]:
        return None
    unit = "counts" if split[2].lower() == "counts" else unit_named(split[2].replace("_", "/"))
    if not unit or (unit == "m" and stem[1] == "a"):
        return None
    return f"{AMPLITUDE_COLUMN}{stem[2][:1].upper()}:{unit}"


def hemisphere_of(heading: str) -> str | None:
    """S or W, if a heading such as "Lon W" or "latitude (°S)" counts its degrees that way."""
    if heading in ("lats", "Lats", "LATS"):  # a plural
        return None
    key = heading_key(heading)
    return next((letter for letter, form in _HEMISPHERES.items() if form.fullmatch(key)), None)


def _split_unit(heading: str) -> tuple[str, str]:
    parts = re.fullmatch(r"(.{1,60}?)(?:\s*[(\[](.*)[)\]]|[\s_/]+(\S+)|(°.?))", heading)
    return (
        (parts[1], heading_key(parts[2] or parts[3] or parts[4] or "")) if parts else (heading, "")
    )


def _with_phases(headings: list[str], known: list[str | None]) -> list[str | None]:
    """Name the columns that hold the times of one phase, or the interval between two."""
    known = list(known)
    letters = [heading_key(heading) for heading in headings]
    for position in range(len(headings) - 2):
        if re.fullmatch("(hh?|ora|ore) (mm?|min) (ss?|se[ck])", " ".join(letters[position:][:3])):
            known[position : position + 3] = "hour", "minute", "second"
    for position, heading in enumerate(headings):
        if not known[position]:
            stem, unit = _split_unit(heading)
            known[position] = phase_column(heading)
            if (
                not known[position]
                and unit in f"{words.CLOCK} {words.SECONDS} time arrival".split()
            ):
                known[position] = phase_column(stem)
    return known


def _with_whole_times(known: list[str | None]) -> list[str | None]:
    """Ora is the hour beside a column of minutes, and Ore the time without one."""
    meanings: dict[str | None, str | None] = {}
    if "minute" in known and "hour" not in known:
        meanings["time"] = "hour"
    if "minute" not in known:
        meanings["hour"] = None if "time" in known else "time"
    if "day" in known and "month" not in known:
        meanings["day"] = None if "date" in known else "date"
    if "day" not in known or "date" in known:
        meanings |= dict.fromkeys(["year", "month", "day"])
    return [meanings.get(column, column) for column in known]


def coordinate_parts(columns: list[str], headings: list[str]) -> dict[int, int]:
    """The positions that go on with a coordinate, each with the position of its degrees.

    They hold its minutes, seconds or hemisphere. Columns without a heading count only if both
    coordinates have them, as under merged cells.
    """
    runs: dict[int, list[int]] = {}
    owner = None
    for position, (column, heading) in enumerate(zip(columns, headings, strict=True)):
        key = heading_key(heading)
        if column.removeprefix("origin_") in ("latitude", "longitude"):
            owner, runs[position] = position, []
        elif (
            owner is not None
            and column.startswith(OTHER_COLUMN)
            and (not key or _COORDINATE_PART.fullmatch(key))
        ):
            runs[owner].append(position)
        else:
            owner = None
    shared = min(map(len, runs.values()), default=0)
    return {
        position: degrees
        for degrees, run in runs.items()
        for count, position in enumerate(run)
        if count < shared or heading_key(headings[position])
    }


def has_foreign_headings(headings: list[str]) -> bool:
    """Whether the headings are those of ISF, GSE, Nordic or the FDSN's stations."""
    keys = set(map(heading_key, headings))
    return any(marks <= keys for marks in _OTHER_FORMATS)


def belongs_to_another_format(headings: list[str], vocabulary: Vocabulary) -> bool:
    """Whether the headings are those of another format, or of another kind of table."""
    keys = set(map(heading_key, headings))
    if has_foreign_headings(headings):
        return True
    has_stations = any(re.match("sta$|stat(?!us|e$)|staz|estac|phase|fase", key) for key in keys)
    if vocabulary is ORIGINS:
        # Beside a magnitude, a plain code is the event's or an agency's.
        has_magnitude = not keys.isdisjoint(["mag", "magnitude"])
        named = [h for h in headings if not (has_magnitude and heading_key(h) == "code")]
        # ObsPy has readers for its own CSV and for the FDSN's text.
        return (
            {"time", "lat", "lon"} <= set(headings) <= _OBSPYS_CSV
            or {"time", "lat", "lon", "dep"} <= set(headings)
            or {"eventid", "contributorid"} <= keys
            or any(BULLETIN.column(heading) in ("station", "phase") for heading in named)
            or _is_list_of_places(headings)
        )
    return (
        any(key.startswith("lat") for key in keys)
        and not keys.isdisjoint(["time", "origintime", "mag", "magnitude"])
        and not has_stations
    )


def _is_list_of_places(headings: list[str]) -> bool:
    """Without a time, only a depth or a magnitude tells earthquakes from stations and towns."""
    columns = set(ORIGINS.columns(headings))
    if columns & {"origin_time", "time", "minute", "magnitude", "event"} or len(columns) == 2:
        return False
    is_named = any(STATIONS.column(heading) in ("name", "elevation_m") for heading in headings)
    return is_named or not columns & {"date", "day", "origin_depth_km", "origin_depth_m"}


def may_be_header(line: str, vocabulary: Vocabulary) -> bool:
    """A quick test that spares most lines the search for a delimiter."""
    if vocabulary is OF_ONE_STATION:
        return not re.search(r"\d[ :.]\d", line)
    word = _LATITUDE_WORD if vocabulary is ORIGINS else _STATION_WORD
    return word.search(heading_key.__wrapped__(line[:5000])) is not None


def phase_column(heading: str) -> str | None:
    """The column for a heading such as "Pg" or "S-P"."""
    interval = re.fullmatch(
        r"t?\(?s([gnb*]?)\)?\s*(?:[-−–—_]|minus)\s*t?\(?p\1\)?", heading.lower()
    )
    if interval:
        return INTERVAL_COLUMN + "P" + interval[1].replace("*", "b")
    if timed := re.fullmatch(r"[tT][ _(]?([PSps][gnb*]?)\)?", heading):
        heading = timed[1]
    elif timed := _ARRIVAL_TIME.fullmatch(heading):
        heading = timed[1].capitalize()
    label = None if heading[:1] in "AaXx" else parse_label(heading)  # AP may be an amplitude
    if (choice := parse_choice(heading)) and re.fullmatch(r"([PS])\w*(/\1\w*)+", choice.name):
        label = choice  # of one wave, as P/PKP. S/P is a ratio
    # The "del" and "des" of a title are no dilatations.
    is_phase = label and label.name and not (label.polarity and heading[1:].islower())
    return PHASE_COLUMN + heading if is_phase else None


def check_columns(columns: list[str]) -> None:
    """Refuse a header that can be read in two ways."""
    for column in columns:
        heading = column.partition(" ")[2] or column
        if columns.count(column) > 1:
            raise BadValue(f"two columns mean {heading!r}; remove or rename one")
        if column.startswith(OTHER_COLUMN) and heading in ("pp", "sp", "ss", "ps"):
            raise BadValue(
                f"the heading {heading!r} names more than one phase; "
                f"write it with its capitals, as {heading[0]}{heading[1].upper()} "
                f"or {heading.upper()}"
            )


BULLETIN = Vocabulary(
    "bulletin",
    "station, and time (with phase), polarity, S-P or a phase such as P",
    words.BULLETIN_COLUMNS,
    (*words.FILE_OPTIONS, "times", "short_times", "time_zone"),
    (("station",), ("phase", "time", "second", "polarity", "interval", "sp_ratio")),
    words.BULLETIN_SECOND_CHOICES,
)
OF_ONE_STATION = replace(BULLETIN, required=BULLETIN.required[1:])
ORIGINS = Vocabulary(
    "catalogue",
    "latitude and longitude, and a time or a depth",
    words.ORIGIN_COLUMNS,
    (*words.FILE_OPTIONS, "time_zone"),
    (("origin_latitude",), ("origin_longitude",)),
    words.ORIGIN_SECOND_CHOICES,
)
STATIONS = Vocabulary(
    "station",
    "station, latitude and longitude (north and east positive)",
    words.STATION_COLUMNS,
    tuple(words.FILE_OPTIONS),
    (("station",), ("latitude",), ("longitude",)),
    words.STATION_SECOND_CHOICES,
)
