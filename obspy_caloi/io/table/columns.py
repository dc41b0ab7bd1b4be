"""What the headings of a table mean, in English, Italian, German, French and Spanish."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from ...core.phases import parse_label
from ...text.options import BadValue

PHASE_COLUMN = "phase "
INTERVAL_COLUMN = "interval "
OTHER_COLUMN = "other "

_STATION = (
    "stations sta stat stn code stationcode stacode stationid observatory stazione stazioni sigla "
    "codice osservatorio warte erdbebenwarte observatoire estacion estaciones codigo observatorio"
)
_CODE = re.compile("cod|sigla|id$")
_NAME = "stationname sitename site place nome localita ort nom lieu nombre lugar"
_NETWORK = "net networkcode rete netz netzwerk reseau red"
_LATITUDE = "lat φ latitudine breite geographischebreite latitud"
_LONGITUDE = "lon λ long lng longitudine lange laenge geographischelange longitud"
_EPICENTRE = "epicentre epicenter epicentro epizentrum"
_DISTANCE = "distance dist delta δ distanza distanz entfernung distancia epicentraldistance"
_DEPTH = "depth origindepth focaldepth profondita tiefe herdtiefe profondeur profundidad"
_STATION_WORD = re.compile("|".join(f"name {_STATION} {_NAME}".split()))
_OTHER_FORMATS = (
    {"evaz", "tres"},
    {"iphasw"},
    {"hrmm", "secon"},
    {"network", "sitename", "starttime"},
    {"scalefreq"},
)
_COORDINATE_PART = re.compile(
    r"(lat|lon|breite|lange)[a-z]*?(m|s|min.*|sec.*|sek.*|hem.*|dir.*|ns|ew|we)"
    r"|min(ut.*)?|primi|se[ck](.nd.*)?|n(or)?s|e(or)?w|we|h?emis[fp].*|hem"
)
_FILE_OPTIONS = {"date_order": "", "century": "", "encoding": "", "sheet": ""}


def _joined(stems: str, endings: str) -> str:
    return " ".join(stem + ending for stem in stems.split() for ending in endings.split())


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

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {
            heading_key(heading): column
            for column, others in self.synonyms.items()
            for heading in [column, *others.split()]
        }

    def column(self, heading: str) -> str | None:
        """The column that a heading names. A unit after it must be the column's own."""
        key = heading_key(heading)
        if key in self._by_key:
            return self._by_key[key]
        stem, unit = _split_unit(heading)
        column = self._by_key.get(heading_key(stem))
        return column if column and unit in _UNITS.get(column, "").split() else None

    def near_miss(self, heading: str) -> str | None:
        """The column that an unknown heading resembles."""
        stem = heading_key(_split_unit(heading)[0])
        if stem in _DISTANCE.split() and "distance_km" in self.synonyms:
            return "distance_deg or distance_km"
        if stem in f"{_LATITUDE} {_LONGITUDE} {_EPICENTRE} latitude longitude".split():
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
        if "phase" in self.synonyms:
            known = _with_whole_times(_with_phases(headings, known))
        elif known.count("station") == 2 and "name" not in known:  # a place beside its code
            pairs = enumerate(zip(known, map(heading_key, headings), strict=True))
            places = [
                at for at, (kind, key) in pairs if kind == "station" and not _CODE.search(key)
            ]
            if len(places) == 1:
                known[places[0]] = "name"
        if "station" not in known and "name" in known:
            known[known.index("name")] = "station"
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
            if not known[position] and unit in f"{_CLOCK} {_SECONDS} time arrival".split():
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


def belongs_to_another_format(headings: list[str]) -> bool:
    """Whether the headings are those of ISF, Nordic, FDSN text or a list of earthquakes."""
    keys = set(map(heading_key, headings))
    if any(marks <= keys for marks in _OTHER_FORMATS):
        return True
    return (
        any(key.startswith("lat") for key in keys)
        and not keys.isdisjoint(["time", "origintime", "mag", "magnitude"])
        and not any(re.match("sta$|stat(?!us)|staz|estac|phase|fase", key) for key in keys)
    )


def may_be_header(line: str) -> bool:
    """A quick test that spares most lines the search for a delimiter."""
    return _STATION_WORD.search(heading_key(line[:5000])) is not None


def phase_column(heading: str) -> str | None:
    """The column for a heading such as "Pg" or "S-P"."""
    interval = re.fullmatch(
        r"t?\(?s([gnb*]?)\)?\s*(?:[-−–—_]|minus)\s*t?\(?p\1\)?", heading.lower()
    )
    if interval:
        return INTERVAL_COLUMN + "P" + interval[1].replace("*", "b")
    if timed := re.fullmatch(r"[tT][ _(]?([PSps][gnb*]?)\)?", heading):
        heading = timed[1]
    label = parse_label(heading)
    return PHASE_COLUMN + heading if label and label.name else None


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


_CLOCK = "utc ut gmt tu tmg gct hms hhmmss"
_SECONDS = "s sec seconds"
_DEGREES = "deg degrees dd"
_UNITS = {
    "time": _CLOCK,
    "origin_time": _CLOCK,
    "date": "utc ut gmt yyyymmdd",
    "uncertainty": _SECONDS,
    "clock_correction": _SECONDS,
    "azimuth": _DEGREES,
    "takeoff": _DEGREES,
    "azimuth_uncertainty": _DEGREES,
    "takeoff_uncertainty": _DEGREES,
    "latitude": f"{_DEGREES} n degn north wgs84",
    "origin_latitude": f"{_DEGREES} n degn north",
    "longitude": f"{_DEGREES} e dege east wgs84",
    "origin_longitude": f"{_DEGREES} e dege east",
    "origin_depth_km": "km",
    "elevation_m": "m metres meters masl mslm",
}

BULLETIN = Vocabulary(
    "bulletin",
    "station, and time (with phase), polarity, S-P or a phase such as P",
    {
        "event": "eventid evid eventname earthquake quake evento terremoto sisma ereignis beben "
        "erdbeben evenement seisme sismo",
        "date": "data datum fecha eventdate",
        "year": "yr anno jahr annee ano",
        "month": "mese monat mois mes",
        "day": "giorno tag jour dia",
        "station": _STATION,
        "name": _NAME,
        "network": _NETWORK,
        "location": "locationcode",
        "component": "comp cmp channel chan cha componente komponente komp composante canale kanal",
        "phase": "phases phasename phasehint wave fase fasi onda welle onde",
        "time": "arrival arrivaltime picktime onsettime datetime timestamp utc gmt ora orario "
        "tempo zeit uhrzeit ankunftszeit einsatzzeit heure temps hora tiempo",
        "hour": "hours hr hh ore stunde",
        "minute": "minutes min minuti minuto minuten minutos",
        "second": "seconds sec secs secondi sekunde sekunden sek seconde secondes segundo segundos",
        "polarity": "pol sign firstmotion fm polarita verso segno polaritat polaritaet vorzeichen "
        "polarite sens polaridad sentido",
        "onset": "inizio impeto einsatz debut inicio",
        "uncertainty": "error sigma timeerror timeuncertainty incertezza errore unsicherheit "
        "fehler incertitude erreur incertidumbre",
        "clock_correction": "correction timecorrection clockcorr correzione uhrkorrektur "
        "zeitkorrektur korrektur correccion",
        "distance_deg": _joined(_DISTANCE, "deg degrees gradi grad degres grados"),
        "distance_km": _joined(_DISTANCE, "km"),
        "azimuth": "az azi azim azimut acimut",
        "takeoff": "takeoffangle",
        "azimuth_uncertainty": "",
        "takeoff_uncertainty": "",
        "origin_time": "oraorigine tempoorigine herdzeit heureorigine horaorigen",
        "origin_latitude": _joined("origin event epicentre epicenter", "lat latitude"),
        "origin_longitude": _joined("origin event epicentre epicenter", "lon long longitude"),
        "origin_depth_km": f"{_DEPTH} {_joined(_DEPTH, 'km')}",
        "origin_author": "",
        "magnitude": "mag magnitudo magnitud",
        "magnitude_type": "magtype",
        "time_zone": "tz zone utcoffset fusoorario zeitzone fuseauhoraire husohorario zonahoraria",
        "times": "",
        "short_times": "",
    }
    | _FILE_OPTIONS,
    (*_FILE_OPTIONS, "times", "short_times", "time_zone"),
    (("station",), ("phase", "time", "second", "polarity", "interval")),
)
STATIONS = Vocabulary(
    "station",
    "station, latitude and longitude (north and east positive)",
    {
        "station": _STATION,
        "name": _NAME,
        "network": _NETWORK,
        "latitude": _LATITUDE,
        "longitude": _LONGITUDE,
        "elevation_m": "elevation elev altitude alt height quota altitudine altezza hohe hoehe "
        "seehohe altitud altura elevacion",
        "start": "startdate starttime from opened inizio beginn von debut inicio desde",
        "end": "enddate endtime to closed fine ende bis fin hasta",
    }
    | _FILE_OPTIONS,
    tuple(_FILE_OPTIONS),
    (("station",), ("latitude",), ("longitude",)),
)
