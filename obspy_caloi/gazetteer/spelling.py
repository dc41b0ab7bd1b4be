"""The keys by which place names are compared, and the parts into which a name falls.

The functions of keys take many names at once, as the lines of one text: the gazetteer has half a
million, and a call for each would cost most of a run.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence

_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "þ": "th", "ı": "i"})
_ABBREVIATIONS = {
    "st": "s ste sta sto san santa santo sant sao saint sainte sankt",
    "mt": "mount monte mont",
    "ft": "fort",
    "pt": "port porto puerto point",
    "hts": "heights",
    "is": "island islands isl ils isle",
    "obs": "ob observatory observatoire observatorio osservatorio observatorium",
    "univ": "university universitat universite",
}
_SHORT = {word: short for short, words in _ABBREVIATIONS.items() for word in words.split()}
_ABBREVIATED = re.compile(rf"\b(?:{'|'.join(_SHORT)})\b")
# In turn: German umlauts; the ways to write Russian; Japanese, from Hepburn's spelling to that of
# the old bulletins; and letters that languages swap.
_SPELLINGS = [
    *[("ae", "a"), ("oe", "o"), ("ue", "u")],
    *[("tsch", "ch"), ("tch", "ch"), ("sch", "sh"), ("kh", "k"), ("dzh", "j"), ("dj", "j")],
    *[("zh", "j"), ("sh", "s"), ("chi", "ti"), ("cho", "tio"), ("tsu", "tu"), ("fu", "hu")],
    *[("ji", "zi"), ("du", "zu"), ("ph", "f"), ("th", "t"), ("y", "i"), ("j", "i"), ("w", "v")],
    *[("c", "k"), ("z", "s")],
]
# These say what stands at a place, and are no part of its name.
_INSTITUTE = re.compile(
    r"(?i)(?:[ ,-]+(?:observator\w+|obs?|univ(?:ersity)?|outpost|station|array|city|inst\w*"
    r"|magnetic|seism\w*|geoph\w*|weather|cen|met|vol|[IVX]+|\d|(?:[A-Z]\.){1,4}[A-Z]?)\b\.?)+\.?$"
    r"|^(?:observator\w+|osservatorio|obs\.) (?:d[aeiu]l? |of )?"
)


def exact_keys(names: Sequence[str]) -> list[str]:
    """Names without case, accents and punctuation, but with a space between their words.

    >>> exact_keys(["Meßstetten", "Port-au-Prince", "Bogotà"])
    ['messstetten', 'port au prince', 'bogota']
    """
    text = "\n".join(name.replace("\n", " ") for name in names).casefold()
    text = unicodedata.normalize("NFKD", text)
    text = re.sub(r"[\u0300-\u036f'’`ʻ]+", "", text)
    text = re.sub("[øłđæœþı]", lambda letter: letter[0].translate(_LETTERS), text)
    text = re.sub(r"[^\w\n]+", " ", text)
    return [key.strip() for key in text.split("\n")] if names else []


def loose_keys(keys: Sequence[str]) -> list[str]:
    """Exact keys without what abbreviations and old spellings change.

    >>> loose_keys(exact_keys(["S. Lucia", "Santa Lucía", "Hukusima", "Fukushima"]))
    ['stlukia', 'stlukia', 'hukusima', 'hukusima']
    """
    text = _ABBREVIATED.sub(lambda word: _SHORT[word[0]], "\n".join(keys)).replace(" ", "")
    for old, new in _SPELLINGS:
        text = text.replace(old, new)
    for letter in "aeioubdfgklmnprst":
        text = text.replace(3 * letter, letter).replace(2 * letter, letter)
    return text.split("\n") if keys else []


def parts(name: str) -> Iterator[tuple[str, float]]:
    """A name and the places within it, each with how surely it is the station's own.

    >>> dict(parts("Athens Observatory (Athinai)"))
    {'Athens Observatory (Athinai)': 1.0, 'Athens Observatory': 0.9, 'Athens': 0.7, 'Athinai': 0.6}
    """
    yield name, 1.0
    whole = re.sub(r" ?\([^)]*$", "", name)  # a column's edge has cut this bracket short
    pieces = [piece.strip() for piece in re.split(r"[(),;/]|--|- | -", whole)]
    bracketed = name.partition("(")[2]
    for at, piece in enumerate(pieces):
        # After a comma may come a town, but also a province.
        weight = 0.9 if at == 0 else 0.6 if piece in bracketed else 0.2
        if len(piece) > 2 and piece != name:
            yield piece, weight
        if len(place := _INSTITUTE.sub("", piece)) > 2 and place != piece:
            yield place, round(weight * 0.8, 1)


def first_places(name: str) -> Iterator[str]:
    """The town with which a name such as "Alger-Bouzareah" or "Tokyo Cen. Met. Ob." may begin."""
    if found := re.fullmatch(r"(\w{4,})-\w{4,}.*|(\w{4,}) .*\.", name):
        yield found[1] or found[2]
