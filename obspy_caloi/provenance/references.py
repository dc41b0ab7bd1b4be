"""The works that a methods paragraph may cite."""

import re
import unicodedata
from dataclasses import dataclass

_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0306": "u", "\u0308": '"', "\u030c": "v"}
_SIGNS = {"–": "--", "&": r"\&", "%": r"\%", "_": r"\_", "#": r"\#", "$": r"\$"}


def _latex(text: str) -> str:
    """ASCII, which every BibTeX can sort and print."""
    text = "".join(_SIGNS.get(sign, sign) for sign in unicodedata.normalize("NFD", text))
    return re.sub(
        f"(.)([{''.join(_ACCENTS)}])", lambda m: f"{{\\{_ACCENTS[m[2]]}{{{m[1]}}}}}", text
    )


@dataclass(frozen=True)
class Reference:
    """A published work. `str` gives it as a line of a reference list.

    Attributes
    ----------
    authors : str
        Each as "Surname, I.", with semicolons between them; or the name of a body.
    year : int
    title : str
    source : str
        The journal, or without a volume the publisher.
    volume, number, pages, doi : str
        Empty where there is none.

    Examples
    --------
    >>> work = Reference("Caloi, P.", 1941, "Determinazione", "La Ricerca Scientifica", "12", "4")
    >>> print(work.short, work, sep="\\n")
    Caloi 1941
    Caloi, P. (1941). Determinazione. La Ricerca Scientifica 12(4).
    """

    authors: str
    year: int
    title: str
    source: str
    volume: str = ""
    number: str = ""
    pages: str = ""
    doi: str = ""

    @property
    def _names(self) -> list[str]:
        return self.authors.split("; ")

    @property
    def short(self) -> str:
        """As the text cites it, such as "Kennett et al. 1995"."""
        first, *others = (name.partition(",")[0] for name in self._names)
        rest = " et al." if others[1:] else "".join(f" and {name}" for name in others)
        return f"{first}{rest} {self.year}"

    @property
    def key(self) -> str:
        """Its key in BibTeX, such as "Kennett1995"."""
        surname = unicodedata.normalize("NFD", self._names[0].partition(",")[0])
        return f"{re.sub('[^A-Za-z]', '', surname)}{self.year}"

    @property
    def bibtex(self) -> str:
        """Its entry for a .bib file."""
        names = (_latex(name) if "," in name else f"{{{_latex(name)}}}" for name in self._names)
        fields = {
            "author": " and ".join(names),
            "title": f"{{{_latex(self.title)}}}",  # The braces keep its capitals.
            "journal" if self.volume else "howpublished": _latex(self.source),
            "year": self.year,
            "volume": self.volume,
            "number": self.number,
            "pages": _latex(self.pages),
            "doi": self.doi,
        }
        body = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@{'article' if self.volume else 'misc'}{{{self.key},\n{body}}}\n"

    def __str__(self) -> str:
        *first, last = self._names
        authors = f"{', '.join(first)} and {last}" if first else last
        place = f"{self.source} {self.volume}".strip() + f"({self.number})" * bool(self.number)
        place += f", {self.pages}" * bool(self.pages)
        return f"{authors} ({self.year}). {self.title}. {place}." + f" doi:{self.doi}" * bool(
            self.doi
        )


_BSSA = "Bulletin of the Seismological Society of America"
_GJI = "Geophysical Journal International"
_PEPI = "Physics of the Earth and Planetary Interiors"
_SRL = "Seismological Research Letters"

# fmt: off
_ALL = (
    Reference(
        "Bakun, W. H.", 2005,
        "Magnitude and location of historical earthquakes in Japan and implications for the 1855 "
        "Ansei Edo earthquake",
        "Journal of Geophysical Research: Solid Earth", doi="10.1029/2004JB003329",
    ),
    Reference(
        "Bakun, W. H.; Wentworth, C. M.", 1997,
        "Estimating earthquake location and magnitude from seismic intensity data",
        _BSSA, "87", "6", "1502–1521",
    ),
    Reference(
        "Beyreuther, M.; Barsch, R.; Krischer, L.; Megies, T.; Behr, Y.; Wassermann, J.", 2010,
        "ObsPy: A Python toolbox for seismology",
        _SRL, "81", "3", "530–533", "10.1785/gssrl.81.3.530",
    ),
    Reference(
        "Caloi, P.", 1941,
        "Determinazione delle coordinate ipocentrali di un terremoto ad origine vicina con i tempi "
        "delle onde longitudinali e trasversali dirette",
        "La Ricerca Scientifica", "12", "4", "431",
    ),
    Reference(
        "Caloi, P.", 1943,
        "Nuovo metodo per determinare le coordinate ipocentrali e le velocità di propagazione "
        "delle onde longitudinali e trasversali dirette",
        "Rendiconti della Reale Accademia d'Italia, serie VII", "4", "9",
    ),
    Reference(
        "Crotwell, H. P.; Owens, T. J.; Ritsema, J.", 1999,
        "The TauP Toolkit: Flexible seismic travel-time and ray-path utilities",
        _SRL, "70", "2", "154–160", "10.1785/gssrl.70.2.154",
    ),
    Reference(
        "Di Filippo, D.; Marcelli, L.", 1957,
        "La natura fisica all'ipocentro del terremoto profondissimo dell'Argentina settentrionale "
        "(14 agosto 1950)",
        "Istituto Nazionale di Geofisica, Rome",
    ),
    Reference(
        "Di Giacomo, D.; Bondár, I.; Storchak, D. A.; Engdahl, E. R.; Bormann, P.; Harris, J.",
        2015,
        "ISC-GEM: Global Instrumental Earthquake Catalogue (1900–2009), III. Re-computed MS and "
        "mb, proxy MW, final magnitude composition and completeness assessment",
        _PEPI, "239", "", "33–47", "10.1016/j.pepi.2014.06.005",
    ),
    Reference(
        "Dziewonski, A. M.; Anderson, D. L.", 1981, "Preliminary reference Earth model",
        _PEPI, "25", "4", "297–356", "10.1016/0031-9201(81)90046-7",
    ),
    Reference(
        "Grünthal, G.; Wahlström, R.; Stromeyer, D.", 2009,
        "The unified catalogue of earthquakes in central, northern and northwestern Europe "
        "(CENEC) – updated and expanded to the last millennium",
        "Journal of Seismology", "13", "4", "517–541", "10.1007/s10950-008-9144-9",
    ),
    Reference(
        "Gutenberg, B.; Richter, C. F.", 1956, "Magnitude and energy of earthquakes",
        "Annali di Geofisica", "9", "", "1–15",
    ),
    Reference(
        "Hardebeck, J. L.; Shearer, P. M.", 2002,
        "A new method for determining first-motion focal mechanisms",
        _BSSA, "92", "6", "2264–2276", "10.1785/0120010200",
    ),
    Reference(
        "IASPEI", 2013,
        "Summary of Magnitude Working Group recommendations on standard procedures for "
        "determining earthquake magnitudes from digital data",
        "International Association of Seismology and Physics of the Earth's Interior",
    ),
    Reference(
        "Jeffreys, H.; Bullen, K. E.", 1940, "Seismological Tables",
        "British Association for the Advancement of Science, London",
    ),
    Reference(
        "Jordan, T. H.; Sverdrup, K. A.", 1981,
        "Teleseismic location techniques and their application to earthquake clusters in the "
        "south-central Pacific",
        _BSSA, "71", "", "1105–1130",
    ),
    Reference(
        "Kadirioğlu, F. T.; Kartal, R. F.", 2016,
        "The new empirical magnitude conversion relations using an improved earthquake catalogue "
        "for Turkey and its near vicinity (1900–2012)",
        "Turkish Journal of Earth Sciences", "25", "", "300–310",
    ),
    Reference(
        "Kennett, B. L. N.; Engdahl, E. R.", 1991,
        "Traveltimes for global earthquake location and phase identification",
        _GJI, "105", "2", "429–465", "10.1111/j.1365-246X.1991.tb06724.x",
    ),
    Reference(
        "Kennett, B. L. N.; Engdahl, E. R.; Buland, R.", 1995,
        "Constraints on seismic velocities in the Earth from traveltimes",
        _GJI, "122", "1", "108–124", "10.1111/j.1365-246X.1995.tb03540.x",
    ),
    Reference(
        "Marcelli, L.", 1942,
        "Caratteristiche fondamentali delle onde longitudinali dirette nell'Italia centrale "
        "(Toscana)",
        "La Ricerca Scientifica", "13", "10", "591",
    ),
    Reference(
        "Russell, S.; Rudge, J. F.; Irving, J. C. E.; Cottaar, S.", 2022,
        "A re-examination of ellipticity corrections for seismic phases",
        _GJI, "231", "3", "2095–2101", "10.1093/gji/ggac315",
    ),
    Reference(
        "Scordilis, E. M.", 2006,
        "Empirical global relations converting MS and mb to moment magnitude",
        "Journal of Seismology", "10", "2", "225–236", "10.1007/s10950-006-9012-4",
    ),
    Reference(
        "Vaněk, J.; Zátopek, A.; Kárník, V.; Kondorskaya, N. V.; Riznichenko, Y. V.; "
        "Savarensky, E. F.; Solov'ev, S. L.; Shebalin, N. V.", 1962,
        "Standardization of magnitude scales",
        "Bulletin of the Academy of Sciences of the USSR, Geophysics Series", "2", "", "108–111",
    ),
)
# fmt: on

WORKS = {work.short: work for work in _ALL}
"""By the short form, in which sentences and results name them."""

MODEL_WORKS = {
    "ak135": "Kennett et al. 1995",
    "iasp91": "Kennett and Engdahl 1991",
    "jb": "Jeffreys and Bullen 1940",
    "prem": "Dziewonski and Anderson 1981",
    "tuscany-1942": "Marcelli 1942",
}
"""The work that defines each named travel-time model."""


class Citations:
    """Notes what a text cites, for its list of references."""

    def __init__(self) -> None:
        self._cited: set[str] = set()
        self.unknown: set[str] = set()
        """The works that results name, and that the user must add to the list."""

    def __call__(self, *names: str) -> str:
        """The works in brackets, as in "(Caloi 1941; Caloi 1943)"."""
        self._cited |= WORKS.keys() & set(names)
        self.unknown |= set(names) - WORKS.keys()
        return f"({'; '.join(names)})"

    def named_in(self, text: str) -> str:
        """A text that a result holds, which may cite works itself, with or without brackets."""
        bare = re.sub(r"[(),]", "", text)
        self._cited |= {name for name in WORKS if name in bare}
        return text

    @property
    def references(self) -> tuple[Reference, ...]:
        """In the order of the alphabet."""
        return tuple(sorted((WORKS[name] for name in self._cited), key=lambda work: work.key))
