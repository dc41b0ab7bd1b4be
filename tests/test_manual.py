"""The manual's examples run, and print what it says that they print."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import obspy_caloi as caloi
from obspy_caloi.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("example_events/*/README.md")]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"\d+\.?\d*")


def name(page):
    return str(page.relative_to(ROOT))


def assert_alike(printed, shown):
    assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", shown).split()
    for ours, theirs in zip(NUMBER.findall(printed), NUMBER.findall(shown), strict=True):
        last_digit = 10.0 ** -len(theirs.partition(".")[2])
        assert float(ours) == pytest.approx(float(theirs), abs=2 * last_digit), printed


@pytest.mark.parametrize("page", [p for p in PAGES if "```" in p.read_text("utf-8")], ids=name)
def test_examples(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "example_events", tmp_path / "example_events")
    beside = tmp_path / page.parent.relative_to(ROOT)
    monkeypatch.chdir(beside if beside.exists() else tmp_path)
    names, printed = {"__name__": "__main__"}, ""
    for kind, file, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).write_text(text, "utf-8")
        elif kind == "python":
            exec(compile(text, name(page), "exec"), names)
        elif kind == "output":
            assert_alike(printed, text)
        for command in re.findall(r"^obspy-caloi (.*)", text, re.MULTILINE):
            capsys.readouterr()
            assert main(shlex.split(command)) == 0
            printed = capsys.readouterr().out


@pytest.mark.parametrize("page", sorted(ROOT.glob("example_events/*/README.md")), ids=name)
def test_our_results_beside_the_published_ones(page, monkeypatch, capsys):
    monkeypatch.chdir(page.parent)
    rows = re.findall(r"^\| `(.*)` \| (\S+) \| (\S+) \| (\S+)", page.read_text("utf-8"), re.M)
    assert rows
    for method, *shown in rows:
        main(["locate", "bulletin.csv", "--stations", "stations.csv", "--method", *method.split()])
        line = capsys.readouterr().out.splitlines()[1]
        assert_alike(" ".join(line[40:].split()[:3]), " ".join(shown).replace("−", "-"))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    for public in set(caloi.__all__) - {"__version__"}:
        assert f"`{public}" in reference and getattr(caloi, public).__doc__
