"""The sentences of the methods paragraph. Each step of the work says nothing if it was not done."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ..traveltimes.taup import built_in_models
from .counts import Counts
from .references import MODEL_WORKS, Citations

_MOST_NAMES = 20
_BAYESIAN = ("robust", "relocation")
_METHODS = {
    "robust": (
        "located singly by a Bayesian method in which any reading may be an outlier, be "
        "misidentified or come from a wrong clock",
        (),
    ),
    "relocation": (
        "relocated together by a Bayesian method that estimates station corrections, clock errors "
        "and reading errors from the whole catalogue and allows for outliers, with confidence "
        "regions that weigh each event's residuals against those estimates",
        ("Jordan and Sverdrup 1981",),
    ),
    "macroseismic": (
        "located from felt reports alone, by a Bayesian form of the method of the intensity centre",
        ("Bakun and Wentworth 1997",),
    ),
    "radical-axis": ("located from S−P intervals by the method of radical axes", ("Caloi 1941",)),
    "joint-velocity": (
        "located from S−P intervals, solving also for the distance per second of S−P",
        ("Caloi 1943",),
    ),
    "caloi-peronaci": (
        "located by the least-squares method of Caloi and Peronaci",
        ("Di Filippo and Marcelli 1957",),
    ),
}
# A setting's sentence, without its full stop. One that is missing here is quoted as it is recorded.
_SETTINGS = {
    "seismicity": "The earthquakes of {} served as a prior on epicentre and depth",
    "history": "Station corrections and clock errors were taken from {}",
    "calibration": "The locations were calibrated on the events of {}",
    "fix_depth_km": "The depth was fixed at {} km",
    "depth_range_km": "The depth was confined to {} km",
    "fix_epicentre": "The epicentre was fixed at the latitude and longitude {}",
    "fix_time": "The origin time was fixed at {}",
    "prior_epicentre": "A prior epicentre was given, as latitude, longitude and km: {}",
    "decisions": "Decisions on single readings were taken from {}",
    "felt": "Felt reports were taken from {}",
    "k": "The distance per second of S−P was taken as {} km/s",
    "pairing": "The stations were paired by the rule '{}'",
}
_FINDINGS = {
    "clock": "clock error",
    "minute": "whole-minute error",
    "phase": "misidentified phase",
    "wild": "outlier",
    "misplaced": "misplaced station",
}
_DECISIONS = {
    "reject": "rejected",
    "trust": "trusted as they stand",
    "phase": "given another phase",
    "clock": "corrected for the clock",
    "uncertainty": "given an uncertainty",
}
_SCALE_WORKS = {
    "mb": ("IASPEI 2013", "Gutenberg and Richter 1956"),
    "mB_BB": ("IASPEI 2013", "Gutenberg and Richter 1956"),
    "MS": ("Vaněk et al. 1962",),
}


def _count(number: int, noun: str) -> str:
    """Such as "1,200 events", or "3 entries"."""
    if number != 1:
        noun = re.sub("y$", "ie", noun) + "e" * noun.endswith(("ch", "ss")) + "s"
    return f"{number:,} {noun}"


def _were(number: int, noun: str) -> str:
    return f"{_count(number, noun)} {'was' if number == 1 else 'were'}"


def _listed(items: Iterable[str]) -> str:
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def _some(names: Iterable[str]) -> str:
    names = sorted(names)
    more = len(names) - _MOST_NAMES
    return _listed([*names[:_MOST_NAMES], f"{more} others"] if more > 1 else names)


def _value(text: str) -> str:
    """A recorded number, or several in brackets, without the brackets and a needless ".0"."""
    return re.sub(r"(?<=\d)\.0(?=,|$)", "", text[1:-1] if re.fullmatch(r"\(.*\)", text) else text)


class Sentences:
    """Turns a catalogue's counts into sentences, and notes in `cite` what they cite."""

    def __init__(self, counts: Counts) -> None:
        self._counts, self.cite = counts, Citations()
        self._said: set[str] = set()  # Models and sentences that need not come again.

    def _under(self, *topic: str) -> dict[tuple[str, ...], int]:
        """The counts whose keys begin so, by the rest of the key: the greatest first."""
        size = len(topic)
        found = [(key[size:], n) for key, n in self._counts.items() if key[:size] == topic]
        return dict(sorted(found, key=lambda item: (-item[1], item[0])))

    def _by(self, *topic: str) -> dict[str, int]:
        return {key[0]: count for key, count in self._under(*topic).items()}

    def __iter__(self) -> Iterator[str]:
        yield from self._software()
        yield from self._merging()
        yield from self._association()
        for method, count in self._by("located").items():
            yield from self._location(method, count)
        yield from self._readings()
        yield from self._quality()
        yield from self._magnitudes()
        yield from self._mw()
        yield from self._mechanisms()

    def _software(self) -> Iterator[str]:
        events, versions = _count(self._counts["events",], "event"), sorted(self._by("version"))
        steps = ("located", "associated", "refused", "no mw")
        if not versions and not any(map(self._under, steps)):
            yield f"The catalogue has {events}, and records no result of obspy_caloi"
            return
        name = f"obspy_caloi {_listed(versions)}".strip()
        obspy = self.cite("Beyreuther et al. 2010")
        yield f"The catalogue of {events} was prepared with {name}, a plugin of ObsPy {obspy}"

    def _merging(self) -> Iterator[str]:
        if not (merged := self._by("merged")):
            return
        authors = f" by {_some(names)}" if (names := self._by("list author")) else ""
        yield (
            f"Lists with origins{authors} were merged, and their "
            f"{_count(merged['entries'], 'entry')} gave {_count(merged['events'], 'earthquake')}. "
            "Origins were matched by the odds that they are of one earthquake, given each author's "
            "errors in time and place and the local rate of earthquakes"
        )
        if doubtful := self._under("match", "doubtful"):
            joined = sum(key[0] == "True" for key in doubtful)
            yield f"{_were(len(doubtful), 'match')} doubtful, {joined:,} of them accepted"
        if decided := self._under("match", "decided"):
            yield f"{_were(len(decided), 'match')} decided by the analyst"
        for order in self._by("origin authors"):
            yield f"Origins were preferred in the order {order}"

    def _association(self) -> Iterator[str]:
        if done := self._by("associated"):
            readings, events = _were(done["readings"], "reading"), _count(done["events"], "event")
            text = f"{readings} associated with {events}"
            if 0 < (new := done.get("new", 0)) < done["events"]:
                text += f", {new:,} of them not in the given catalogue"
            left = self._counts["unassociated",]
            yield text + f"; {left:,} stayed unassociated" * bool(left)

    def _model(self, name: str) -> str:
        """With its reference or its layers, the first time that it is named."""
        if name in self._said:
            return name
        self._said.add(name)
        if name in MODEL_WORKS:
            name_and_work = f"{name} {self.cite(MODEL_WORKS[name])}"
        else:
            name_and_work = f"the model {name}"
            kind, _, numbers = next(iter(self._by("definition", name)), "").partition(":")
            if kind == "layers":
                name_and_work += f" (top in km/Vp/Vs in km/s: {numbers.replace(',', ', ')})"
            elif kind == "marcelli":
                name_and_work += f", a crust with a velocity gradient {self.cite('Marcelli 1942')}"
        return name_and_work

    def _models(self, counts: Mapping[str, int]) -> str:
        if len(counts) == 1:
            return self._model(*counts)
        return _listed(
            f"{self._model(name)} for {_count(n, 'event')}" for name, n in counts.items()
        )

    def _once(self, sentences: Iterable[str]) -> Iterator[str]:
        for sentence in sentences:
            if sentence not in self._said:
                self._said.add(sentence)
                yield sentence

    def _ray_tracing(self, models: Iterable[str], method: str = "") -> Iterator[str]:
        if set(models) & set(built_in_models()):
            yield f"Rays in global models were traced with TauP {self.cite('Crotwell et al. 1999')}"
        if method in _BAYESIAN:
            work = self.cite("Russell et al. 2022")
            yield f"Times were corrected for ellipticity {work} and for station elevation"

    def _location(self, method: str, count: int) -> Iterator[str]:
        unknown = (
            f"located by the method {method}" if method else "located (the file does not say how)"
        )
        words, works = _METHODS.get(method, (unknown, ()))
        yield f"{_were(count, 'event')} {words} {self.cite(*works) if works else ''}".strip()
        settings: dict[str, dict[str, int]] = defaultdict(dict)
        for (name, value), number in self._under("setting", method).items():
            settings[name][value] = number
        models, distant = settings.pop("model", {}), settings.pop("distant_model", {})
        reach = settings.pop("local_reach_km", {})
        if models and method != "macroseismic":
            yield f"Travel times were from {self._models(models)}"
            if distant and not set(models) <= set(built_in_models()):
                km = _listed(map(_value, reach))
                yield f"Beyond {km} km a local model gave way to {self._models(distant)}"
            yield from self._once(self._ray_tracing([*models, *distant], method))
        others = []
        for name, values in sorted(settings.items()):
            number, shown = sum(values.values()), _some(map(_value, values))
            share = f" for {_count(number, 'event')}" * (number < count)
            if name == "depth_range_km":
                shown = _some(_value(value).replace(", ", " to ") for value in values)
            if (method, name) == ("joint-velocity", "k"):
                yield f"The iteration started from {shown} km per second of S−P{share}"
            elif name in _SETTINGS:
                yield _SETTINGS[name].format(shown) + share
            else:
                others.append(f"{name} = {shown}{share}")
        if others:
            yield f"Other settings were {'; '.join(others)}"

    def _readings(self) -> Iterator[str]:
        for what, count in self._by("fixed").items():
            yield f"The {what} was fixed for {_count(count, 'event')}"
        if times := self._by("times"):
            total = _count(sum(times.values()), "arrival time")
            text = f"The locations used {times.get('used', 0):,} of {total}"
            if measured := self._by("measured"):
                text += f", together with {_listed(_count(n, k) for k, n in measured.items())}"
            yield text
        for relation, reports in self._by("felt reports").items():
            events = _count(self._counts["felt events", relation], "event")
            how = f", through the intensity relation {self.cite.named_in(relation)}" * bool(
                relation
            )
            yield f"{_were(reports, 'felt report')} used for {events}{how}"
        if findings := self._by("finding"):
            found = (
                _count(n, _FINDINGS.get(kind, f"{kind} error")) for kind, n in findings.items()
            )
            yield f"The likely errors found in the bulletins were {_listed(found)}"
        if decisions := self._by("decision"):
            made = (f"{_were(n, 'reading')} {_DECISIONS.get(k, k)}" for k, n in decisions.items())
            yield f"By the analyst's decision, {_listed(made)}"

    def _quality(self) -> Iterator[str]:
        if self._under("located"):
            text = "Error ellipses and depth intervals are at 90 %"
            depths = self._by("depth")
            if shares := [f"{status} for {_count(n, 'event')}" for status, n in depths.items()]:
                text += f"; the depth is {_listed(shares)}"
            yield text
        if grades := sorted(self._by("grade").items()):
            yield f"The locations' grades are {_listed(f'{grade} ({n:,})' for grade, n in grades)}"
        if refused := self._counts["refused",]:
            yield f"{_count(refused, 'event')} could not be located"
        if (kept := self._by("kept origin")) and self._under("version"):
            authors = _some(f"{author or 'no named author'} ({n:,})" for author, n in kept.items())
            events = _count(sum(kept.values()), "event")
            yield f"For {events} the preferred origin is the one reported, by {authors}"

    def _magnitudes(self) -> Iterator[str]:
        scales = self._by("scale")
        proxies = scales.pop("proxy", 0)
        if felt := scales.pop("MI", 0):
            yield f"An intensity magnitude was estimated for {_count(felt, 'event')}"
        if scales:
            works = {s: self.cite(*_SCALE_WORKS.get(s, ("IASPEI 2013",))) for s in scales}
            each = (f"{s} for {_count(n, 'event')} {works[s]}" for s, n in scales.items())
            yield f"Magnitudes were computed from the reported amplitudes: {_listed(each)}"
        if proxies and not self._under("mw"):
            work = self.cite("Di Giacomo et al. 2015")
            yield f"A proxy Mw was converted from MS or mb for {_count(proxies, 'event')} {work}"

    def _mw(self) -> Iterator[str]:
        sources, without = self._under("mw"), self._counts["no mw",]
        total, measured = sum(sources.values()), sources.pop(("", "", ""), 0)
        if total:
            events = "each of " * (total > 1) + _count(total, "event")
            text = f"One moment magnitude was assigned to {events}"
            yield f"{text}; for {measured:,} it is a measured Mw" if measured else text
        if sources:
            each = []
            for (equation, reference, region), count in sources.items():
                fitted = f", a relation for {region}," * bool(region)
                each.append(f"{equation} {self.cite(reference)}{fitted} in {_count(count, 'case')}")
            yield (
                "Where no Mw was measured, the best-measured magnitude was converted, within the "
                f"range of its relation: {'; '.join(each)}"
            )
        for order in self._by("mw authors"):
            yield f"Magnitudes were preferred in the order {order}"
        if without:
            yield f"{_count(without, 'event')} had no magnitude that could be converted"

    def _mechanisms(self) -> Iterator[str]:
        if grades := Counter(self._by("mechanism")):
            text = (
                f"Double-couple mechanisms of {_count(grades.total(), 'event')} were found from "
                f"{_listed(_count(n, k) for k, n in self._by('mechanism data').items())} by a "
                "Bayesian search that allows for wrong signs and uncertain take-off angles"
            )
            models = self._by("take-off model")
            yield text + (f", with rays from {self._models(models)}" if models else "")
            yield from self._once(self._ray_tracing(models))
            counted = _listed(f"{grade} ({n:,})" for grade, n in sorted(grades.items()))
            work = self.cite("Hardebeck and Shearer 2002")
            yield f"Their grades, by limits adapted from HASH {work}, are {counted}"
        if stations := self._by("reversed"):
            yield f"The analyst reversed the polarities of {_some(stations)}"
        if planes := self._counts["fault plane",]:
            yield f"The fault plane was chosen by the analyst for {_count(planes, 'event')}"
        if published := self._counts["published mechanisms",]:
            yield f"{_were(published, 'published mechanism')} compared with the polarities"
