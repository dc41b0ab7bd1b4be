"""A second report in one folder leaves only its own files, and all of the user's."""

import re
import shutil

import pytest
from figure_events import archive, relocated
from matplotlib.figure import Figure
from obspy.core.event import FocalMechanism
from report_pages import pages

from obspy_caloi import figures
from obspy_caloi.core.errors import CaloiError
from obspy_caloi.report import index as index_module
from obspy_caloi.report import write_report


def files(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(autouse=True)
def small_pictures(monkeypatch):
    """Each event gets a picture, and none takes any time."""
    for module, name in ((index_module, "draw_catalog"), (figures, "focal_sphere")):
        monkeypatch.setattr(module, name, lambda *_, **__: Figure((0.1, 0.1)))


@pytest.mark.parametrize("earlier", ["whole", "of a release", "interrupted"])
def test_a_smaller_report_replaces_a_larger(tmp_path, earlier):
    events, folder = list(archive(3)), tmp_path / "used"
    for event in events:
        event.focal_mechanisms.append(FocalMechanism())
    index = write_report((relocated(event.copy()) for event in events), folder)
    last = pages(index)[-1]
    assert list(folder.glob("events/*.png"))
    if earlier == "of a release":
        for name in ("doubtful.html", "key.html", "methods.html"):
            (folder / name).unlink()
        for page in folder.rglob("*.html"):
            page.write_bytes(re.sub(b'<meta name="obspy-caloi-file.*', b"", page.read_bytes()))
    elif earlier == "interrupted":
        for name in ("index.html", "map.png"):
            (folder / name).unlink()
    before = files(folder)
    shutil.copy(last, last.with_stem(f"{last.stem}-2"))
    for name in ("notes.html", f"events/{last.stem}-scan.png", "stations/s0-0123abcd.html"):
        (folder / name).write_text("mine")
    mine = {name: content for name, content in files(folder).items() if name not in before}
    write_report(events[:1], folder)
    write_report(events[:1], tmp_path / "fresh")
    assert len(mine) == 4 and files(folder) == files(tmp_path / "fresh") | mine


@pytest.mark.parametrize("name", ["index.html", "map.png", "methods.html"])
def test_a_file_of_the_users_is_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(CaloiError, match=f"{name} is no part of an earlier report"):
        write_report(archive(1), tmp_path)
    assert list(tmp_path.iterdir()) == [tmp_path / name]
