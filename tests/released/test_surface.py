"""Scripts written for any release keep working: its names, signatures, commands and flags.

Each release wrote its own surface.json. A failure here is a broken promise: mend the code.
"""

import json
from pathlib import Path

import pytest
from public_surface import commands, names_of

SURFACES = {
    release: json.loads((Path(__file__).with_name(folder) / "surface.json").read_text("utf-8"))
    for release, folder in (("cdbe5d4", "files"), ("c0ed85e", "c0ed85e"))
}
GROUPS = [(release, name) for release, surface in SURFACES.items() for name in surface]
MODULES = [(release, name) for release, name in GROUPS if " " not in name]
COMMANDS = [(release, name.split()[1]) for release, name in GROUPS if " " in name]


def broken_calls(old, new):
    """Why a call that suited the old parameters might not suit the new."""

    def positional(words):
        stop = next((n for n, word in enumerate(words) if word[0] == "*"), len(words))
        return [word.partition("=")[0] for word in words[:stop]]

    before, now = (dict(w.partition("=")[::2] for w in words if w != "*") for words in (old, new))
    if positional(new)[: len(positional(old))] != positional(old):
        yield "the order of the arguments has changed"
    for name, default in before.items():
        stars = name.count("*")  # A caller never sees what *args or **options are called.
        if not any(word.count("*") == stars if stars else word == name for word in now):
            yield f"{name} is gone"
        elif default and now[name] != default:
            yield f"the default of {name} has changed"
    for name, default in now.items():
        if not (name in before or default or name[0] == "*"):
            yield f"{name} is new, and has no default"


@pytest.mark.parametrize(
    "new, broken",
    [
        (["a", "b=1", "d=2", "*", "c=None", "**more"], False),
        (["b=1", "a=0", "*", "c=None"], True),
        (["a", "*", "b=1", "c=None"], True),
        (["a", "b=2", "*", "c=None"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "*", "c=None", "d"], True),
    ],
)
def test_the_check_of_signatures_tells_an_addition_from_a_break(new, broken):
    assert bool(list(broken_calls(["a", "b=1", "*", "c=None"], new))) == broken


@pytest.mark.parametrize("release, module", MODULES)
def test_every_released_name_takes_the_calls_that_it_took(release, module):
    now, broken = names_of(module), []
    for name, old in SURFACES[release][module].items():
        if name not in now:
            broken.append(f"{name} is gone")
        elif old is not None:
            broken += [f"{name}: {why}" for why in broken_calls(old, now[name] or [])]
    assert not broken


@pytest.mark.parametrize("release, command", COMMANDS)
def test_every_released_flag_takes_the_values_that_it_took(release, command):
    now, before = commands()[command], SURFACES[release][f"obspy-caloi {command}"]
    assert set(before) <= set(now)
    for flag, old in before.items():
        new = now[flag]
        assert new["values"] in (old["values"], "+", "*"), flag
        assert new["repeats"] >= old["repeats"] and new["required"] <= old["required"], flag
        assert new["choices"] is None or set(old["choices"] or "?") <= set(new["choices"]), flag
    assert not [flag for flag in set(now) - set(before) if now[flag]["required"]]
