"""What follows from the registry of formats: entry points, the manual, detection and refusals."""

import io
import subprocess
import sys
import tomllib
from pathlib import Path

import obspy
import pytest

from obspy_caloi import ReadError, read_bulletin, read_stations
from obspy_caloi.io import plugin, registry
from obspy_caloi.io.obspy_formats import foreign
from obspy_caloi.text.options import Options
from obspy_caloi.text.source import Source

ROOT = Path(__file__).parents[2]
KINDS = {"events": "event", "stations": "inventory"}
PROGRAMS = [
    format
    for format in registry.formats()
    if format.plugin
    and ".programs." in getattr(format.read_events or format.read_stations, "__module__", "")
]


def test_the_entry_points_are_those_of_the_registry():
    wanted = {}
    for format in filter(lambda format: format.plugin, registry.formats()):
        for kind, group in KINDS.items():
            functions = {}
            if format.can("read", kind):
                functions = {"isFormat": "holds", "readFormat": "read"}
            if format.can("write", kind):
                functions["writeFormat"] = "write"
            if functions:
                wanted.setdefault(f"obspy.plugin.{group}", {})[format.name] = plugin.__name__
                wanted[f"obspy.plugin.{group}.{format.name}"] = {
                    key: f"{plugin.__name__}:{format.name}.{verb}_{kind}"
                    for key, verb in functions.items()
                }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["entry-points"] == wanted


@pytest.mark.parametrize("format", registry.formats(), ids=lambda format: format.name)
def test_the_manual_has_a_row_for_each_format(format):
    read, written = (
        ", ".join(kind for kind in KINDS if format.can(action, kind))
        for action in ("read", "write")
    )
    manual = (ROOT / "docs" / "formats.md").read_text("utf-8").splitlines()
    row = next((line for line in manual if line.startswith(f"| `{format.name}` |")), "")
    assert row, "add it to the first table of docs/formats.md"
    cells = [cell.strip() for cell in row.split("|")[1:-1]]
    if format.plugin:  # ObsPy does more with its own formats than is registered here
        assert cells[2:4] == [read, written]
    assert all(f"`{suffix}`" in cells[4] for suffix in format.suffixes)
    assert format.loses in cells[5]


@pytest.mark.parametrize("action", ["read", "write"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_names_found_in_the_text_are_those_registered(action, kind):
    registered = sorted(format.name for format in registry.formats() if format.can(action, kind))
    assert registry.names(action, kind) == registered


def test_naming_the_formats_imports_nothing_heavy():
    code = (
        "import sys; from obspy_caloi.io import registry; registry.names('read', 'events'); "
        "print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "obspy_caloi.io.registry" in modules.split()
    assert not {"obspy", "numpy"} & set(modules.split())


def claimed(folder):
    """The files that the programs' detectors claim. None of them may raise."""
    paths = [p for p in folder.rglob("*") if p.is_file() and p.suffix not in (".py", ".pyc")]
    assert len(paths) > 100
    return {
        path
        for path in paths
        for source in [Source(path, probe=True)]
        if any(format.holds(kind, source, Options()) for format in PROGRAMS for kind in KINDS)
    }


def test_no_program_claims_a_sample_file_of_obspy():
    suffixes = {path.suffix for path in claimed(Path(obspy.__file__).parent)}
    assert suffixes == {".obs", ".cnv", ".lst"}  # of NonLinLoc, VELEST and FOCMEC


def test_no_program_claims_the_other_reference_data(data):
    folders = {path.relative_to(data).parts[:2] for path in claimed(data)}
    assert {parts for parts in folders if parts[0] not in ("programs", "failing")} == {
        ("cases", "station_lists"),
        ("names", "hyposat_stations.dat"),
    }


@pytest.mark.parametrize("content", [b"", b"\0" * 99, b"\xff\xfe\xff", b"x" * 200_000, b"PK\3\4"],
                         ids=range(5))  # fmt: skip
def test_a_detector_neither_raises_nor_moves_the_stream(content):
    stream = io.BytesIO(content)
    for format in registry.formats():
        wrapped = getattr(plugin, format.name)
        assert not wrapped.holds_events(stream)
        assert not wrapped.holds_stations(stream)
        assert stream.tell() == 0


@pytest.mark.parametrize(
    ("read", "kind"), [(read_bulletin, "events"), (read_stations, "stations")], ids=KINDS
)
def test_an_unknown_format_is_called_that_and_the_known_are_listed(read, kind):
    for text, options, words in (
        ("Dear colleague,\nthe records follow.\n", {}, "an unknown format"),
        ("<recipe><egg/></recipe>", {}, "XML of an unknown format"),
        ("a", {"format": "HYPO72"}, "'HYPO72' is not a format"),
    ):
        with pytest.raises(ReadError, match=words) as refusal:
            read(io.StringIO(text), **options)
        assert all(name in str(refusal.value) for name in registry.names("read", kind))


def test_xml_that_is_cut_short_is_called_that():
    whole = Path(obspy.core.util.get_example_file("BW_GR_misc.xml")).read_bytes()
    with pytest.raises(ReadError, match=r"line \d+: XML that is cut short"):
        read_stations(io.BytesIO(whole[:3000]))


@pytest.mark.parametrize("opening", ["<a>", '<a b="', "abc def\n" * 300])
def test_obspys_detectors_are_shown_no_more_than_the_opening_of_a_large_file(opening, monkeypatch):
    sizes = []
    monkeypatch.setattr(foreign, "_claims", lambda *a: sizes.append(Path(a[-1]).stat().st_size))
    with pytest.raises(ReadError, match=r"unknown format|cut short"):
        read_bulletin(io.StringIO(opening + "abc def\n" * 1_000_000))
    assert max(sizes, default=0) < 5e6


@pytest.mark.parametrize(
    ("name", "kind", "format"),
    [("select.out", "event", "NORDIC"), ("dataless.seed.BW_FURT", "inventory", "SEED")],
)
def test_a_large_file_of_obspys_is_known_by_its_opening(name, kind, format, monkeypatch):
    monkeypatch.setattr(foreign, "_MOST_BYTES_SHOWN", 16384)
    source = Source(obspy.core.util.get_example_file(name))
    assert source.size() > 16384
    assert foreign.detect(source, kind) == format
