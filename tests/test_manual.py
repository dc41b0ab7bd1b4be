"""The manual's examples run, and print what it says that they print."""

import contextlib
import csv
import re
import shlex
import shutil
from pathlib import Path

import pytest
from obspy import UTCDateTime

import obspy_caloi as caloi
from obspy_caloi.cli import main
from obspy_caloi.geodesy import KM_PER_DEGREE, distance_azimuth

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("example_events/*/README.md")]
PUBLISHED = sorted(ROOT.glob("example_events/*_[0-9]*/README.md"))
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"\d+\.?\d*")
SIGNED = re.compile(r"(?<!\d)-?\d+\.?\d*")
ORIGIN = re.compile(
    r"(?:(?P<time>\d{4}-\d\d-\d\d [\d:.]+) +)?(?P<latitude>-?\d+\.\d{4,}) +"
    r"(?P<longitude>-?\d+\.\d{4,}) +(?P<depth>.*?) +(?P<major>[\d.]+) x +(?P<minor>[\d.]+)"
)
# The robust method reports the middle of a sample of its posterior that is worth a hundred draws or
# more. Rounding differs between processors and steers where that sample falls, so the result moves
# by some hundredths of its own error. This share of the stated error allows for that.
NOISE = 0.1
ROUNDING_KM = 0.016  # the last of four decimals of a degree, in latitude and longitude
CRUSTAL_VP_KM_S = 6.0


def name(page):
    return str(page.relative_to(ROOT))


def assert_same_place(ours, shown, tolerance_km):
    apart_km = distance_azimuth(*map(float, (*ours, *shown)))[0] * KM_PER_DEGREE
    assert apart_km <= tolerance_km + ROUNDING_KM, f"{ours} is {apart_km:.2f} km from {shown}"


def assert_same_origin(ours, shown):
    """Compare two matches of `ORIGIN`, each number by a share of the error stated beside it."""
    major_km = float(shown["major"])
    assert_same_place(*(m.group("latitude", "longitude") for m in (ours, shown)), NOISE * major_km)
    depths = [[float(n) for n in SIGNED.findall(m["depth"])] for m in (ours, shown)]
    span_km = max(depths[1]) - min(depths[1])
    last_digit = 0.1 if "." in shown["depth"] else 1
    assert depths[0] == pytest.approx(depths[1], abs=NOISE * span_km + last_digit)
    if shown["time"]:
        seconds = NOISE * max(major_km, span_km) / CRUSTAL_VP_KM_S + 0.1
        assert abs(UTCDateTime(ours["time"]) - UTCDateTime(shown["time"])) <= seconds + 1e-6
    for axis in ("major", "minor"):
        assert float(ours[axis]) == pytest.approx(float(shown[axis]), rel=2 * NOISE, abs=0.11)


def assert_alike(printed, shown):
    """The same words, and numbers that a seismologist would call the same."""
    assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", shown).split(), printed
    for ours, theirs in zip(ORIGIN.finditer(printed), ORIGIN.finditer(shown), strict=True):
        assert_same_origin(ours, theirs)
    rest = (NUMBER.finditer(ORIGIN.sub("", text)) for text in (printed, shown))
    for ours, theirs in zip(*rest, strict=True):
        last_digit = 10.0 ** -len(theirs[0].partition(".")[2])
        tolerance = max(2 * last_digit, 0.02 * float(theirs[0]))
        if theirs.string.startswith(" %", theirs.end()):
            tolerance = 100 * NOISE
        elif "/" in theirs.string[max(theirs.start() - 1, 0) : theirs.end() + 1]:
            tolerance = 0  # a count of readings
        assert float(ours[0]) == pytest.approx(float(theirs[0]), abs=tolerance + 1e-9), printed


LINE = "a  1935-01-31 13:39:31.3  47.6857  9.0466  7 (0-17)  5.8 x 4.4  0.62  14/14\n b (97 %)"


@pytest.mark.parametrize(
    "old, noise, change",
    [
        ("47.6857", "47.6880", "47.6957"),
        ("31.3", "31.4", "32.3"),
        ("7 (0-17)", "8 (0-18)", "12 (0-17)"),
        ("5.8 x", "6.1 x", "8.8 x"),
        ("14/14", " 14/14", "13/14"),
        ("97 %", "94 %", "70 %"),
    ],
)
def test_the_comparison_allows_for_noise_and_no_more(old, noise, change):
    assert_alike(LINE.replace(old, noise), LINE)
    with pytest.raises(AssertionError):
        assert_alike(LINE.replace(old, change), LINE)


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


@pytest.mark.parametrize("page", PUBLISHED, ids=name)
def test_our_results_beside_the_published_ones(page, tmp_path, monkeypatch):
    monkeypatch.chdir(page.parent)
    rows = re.findall(r"^\| `(.*)` \| (\S+) \| (\S+) \| (\S+)", page.read_text("utf-8"), re.M)
    assert rows
    for method, *shown in rows:
        *place, depth = (cell.replace("−", "-") for cell in shown)
        summary = tmp_path / "summary.csv"
        command = f"locate bulletin.csv --stations stations.csv --method {method} --summary"
        assert main([*command.split(), str(summary)]) == 0
        (row,) = csv.DictReader(summary.read_text("utf-8-sig").splitlines())
        noise = NOISE if row["method"] == "robust" else 0.0  # Least squares has none.
        ours = row["latitude"], row["longitude"]
        assert_same_place(ours, place, noise * float(row["semi_major_km"]))
        assert (depth == "unresolved") == (row["depth_status"] == "unresolved"), row
        if depth != "unresolved":
            span_km = float(row["depth_high_km"]) - float(row["depth_low_km"])
            assert float(row["depth_km"]) == pytest.approx(float(depth), abs=1 + noise * span_km)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [
        page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme
    ] == []


def test_every_command_is_in_the_reference(capsys):
    with contextlib.suppress(SystemExit):
        main(["--help"])
    commands = re.findall(r"^    ([a-z]+)\b", capsys.readouterr().out, re.MULTILINE)
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert "locate" in commands
    assert [c for c in commands if not re.search(rf"^\| `{c}[ `]", reference, re.MULTILINE)] == []


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    for public in set(caloi.__all__) - {"__version__"}:
        assert f"`{public}" in reference and getattr(caloi, public).__doc__
