"""How well a page finds its own slips. The tests use this too.

    python benchmarks/pages.py

The page of 1920 and made-up pages of later years are damaged at random, one slip at a time.
"""

import io
import random
import re
from collections import Counter

import numpy as np
from reference import DATA

import obspy_caloi as caloi
from obspy_caloi.core.errors import collect_warnings
from obspy_caloi.events.extras import get_extra

ALIKE = {"0": "Oo689", "1": "lI47", "2": "Z7", "3": "58", "4": "1A", "5": "S368", "6": "058b"}
ALIKE |= {"7": "12", "8": "B0356", "9": "08g", "i": "1l", "e": "c6", "·": "-.,", "+": "4t"}
ALIKE |= {"−": "—~", "-": "—~"}
HEADER = "                    Δ     Az.     P.     O−C.      S.     O−C.     L.\n"
TYPEWRITTEN = """\
                  DELTA    AZ.      P    O-C     S    O-C    *PP     SUPP.
                   DEG.   DEG.     M  S    S    M  S   S    M  S    M  S
"""


def damaged(line, rng):
    """A row with a character of its numbers confused, lost or replaced, or with one too many."""
    start = re.search(r"\d", line).start()
    at = rng.choice([n for n in range(start, len(line)) if line[n] != " "])
    kind = rng.choices(["alike", "any", "blank", "lost", "speck", "gap"], [10, 3, 2, 2, 2, 1])[0]
    if kind == "gap":  # the space after it
        return line[: at + 1] + line[at + 1 :].removeprefix(" ")
    new = {
        "alike": rng.choice(ALIKE.get(line[at], " ")),
        "any": rng.choice("0123456789"),
        "blank": " ",
        "lost": "",
        "speck": rng.choice("1.'") + line[at],
    }[kind]
    return line[:at] + new + line[at + 1 :]


def read(text):
    """The lines that are named, and the times of P and S by line; None for those if refused."""
    with collect_warnings() as said:
        try:
            catalog = caloi.read_bulletin(io.StringIO(text))
        except caloi.ReadError as error:
            catalog = None
            said.append(str(error))
    named = {int(line) for line in re.findall(r"line (\d+):", "\n".join(said))}
    if catalog is None:
        return named, None
    return named, {
        (int(get_extra(pick, "source_line")), pick.phase_hint[0]): pick.time
        for event in catalog
        for pick in event.picks
        if pick.phase_hint in ("P", "PKP", "S", "SKS")
    }


def spoil(text, trials, seed):
    """Count the slips that move a P or an S by over 10 s, lose it, or have the page refused."""
    rng, counts, lines = random.Random(seed), Counter(), text.split("\n")
    complaints, clean = read(text)
    rows = sorted({line for line, _ in clean})
    counts.update(clean_rows=len(rows), clean_named=len(complaints))
    for number in rng.choices(rows, k=trials):
        row = damaged(lines[number - 1], rng)
        named, times = read("\n".join([*lines[: number - 1], row, *lines[number:]]))
        counts.update(other_rows=len(rows) - 1, other_named=len(named - {number}))
        if times is None:
            counts.update(refused=1, refused_named=number in named)
        elif any(key not in times or abs(times[key] - time) > 10 for key, time in clean.items()):
            counts.update(moved=1, moved_named=number in named)
    return counts


def made_up_page(rng, typewritten):
    """An earthquake of any depth, with residuals against the Jeffreys–Bullen model."""
    fraction = rng.choice([0, 0, 0.005, 0.02, 0.06, 0.09])
    depth_km, model = 33 + 6338 * fraction, caloi.load_model("jb")
    if typewritten:
        page = f"1959 PAGE 3\nMAY 2  4.H 5.M 6.S  EPICENTRE 12.34 -56.78 DEPTH= {depth_km:.0f}.KM\n"
    else:
        page = "1950.  May 2d. 4h. 5m. 6s.  Epicentre 12°·3N. 56°·8W.  "
        page += f"Depth of focus 0·{fraction * 1000:03.0f}.\n"
    page += TYPEWRITTEN if typewritten else HEADER
    farthest = rng.choice([12, 40, 100, 165])
    distances = sorted(rng.uniform(0.5, farthest) for _ in range(rng.choice([5, 12, 40])))
    for number, distance in enumerate(d for d in distances if not 100 < d < 120):
        distance, cells = round(distance, 2 if typewritten else 1), []
        for phase in ("PKPdf" if distance > 110 else "P", "SKS" if distance > 86 else "S"):
            computed = model.rays(phase, distance, depth_km).time
            residual = max(round(rng.gauss(0, rng.choice([2, 2, 2, 30]))), 1 - round(computed))
            time = "{:2} {:2}".format(*divmod(round(computed) + residual, 60))
            signed = f"{residual:+}".replace("-", "−") if residual else "0"
            signed = f"[{signed}]" if len(phase) > 1 else signed
            cells += [time, residual] if typewritten else [f"{rng.choice('ie ')} {time}", signed]
        name, azimuth = (
            f"Mount {chr(65 + number // 26)}{chr(97 + number % 26)}",
            number * 37 % 360,
        )
        if typewritten:
            page += "{:16}{:7.2f}{:7.1f}{:>9}{:5}{:>8}{:4}\n".format(
                name, distance, azimuth, *cells
            )
        else:
            row = "{:16}{:6.1f}{:6}{:>10}{:>7}{:>10}{:>7}      —\n"
            page += row.format(name, distance, azimuth, *cells).replace(".", "·")
    return page


def spoil_made_up(pages, trials, seed, typewritten):
    rng = random.Random(seed)
    texts = [made_up_page(rng, typewritten) for _ in range(pages)]
    return sum((spoil(text, trials, seed + n) for n, text in enumerate(texts)), Counter())


def show(title, counts):
    print(title)
    for kind, what in {
        "clean": "rows of the clean page",
        "moved": "slips that move or lose a P or an S, on a page that is read",
        "refused": "slips for which the page is refused",
        "other": "undamaged rows of a damaged page",
    }.items():
        total = counts[kind] or counts[f"{kind}_rows"]
        named = counts[f"{kind}_named"]
        print(
            f"  {named:5} of {total:6} named ({100 * named / np.maximum(total, 1):5.1f} %): {what}"
        )


if __name__ == "__main__":
    show("1920", spoil((DATA / "failing" / "pages" / "clean.txt").read_text("utf-8"), 1000, 1))
    show("made up, as in 1950", spoil_made_up(40, 10, 1, typewritten=False))
    show("made up, as in 1959", spoil_made_up(40, 10, 1, typewritten=True))
