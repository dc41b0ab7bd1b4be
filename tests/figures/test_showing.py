"""Figures in a notebook, and names in scripts that Matplotlib's own font lacks."""

import inspect
import warnings

import matplotlib
import pytest
from figure_checks import texts
from figure_events import event_at

from obspy_caloi import figures
from obspy_caloi.conventions import set_extra


def test_every_figure_takes_ax():
    names = set(figures.__all__) - {"NothingToDraw", "save_for_journal"}
    assert all("ax" in inspect.signature(getattr(figures, name)).parameters for name in names)


def test_a_notebook_shows_each_figure_once(monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    monkeypatch.delenv("MPLBACKEND")
    draw = "figures.marcelli_travel_times"
    cells = [
        f"from obspy_caloi import figures\n{draw}()",
        f"import matplotlib.pyplot as plt\n_, ax = plt.subplots()\n{draw}(ax=ax)",
        f"_, (left, right) = plt.subplots(1, 2)\n{draw}(ax=left)\nfigure = {draw}(ax=right)",
        f"{draw}()",
        "figure",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(notebook).execute()
    for cell in notebook.cells:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1, (
            cell.source
        )


def drawn(name):
    event = event_at(36, 140)
    set_extra(event, label=f"{name} 1930")
    set_extra(event.picks[0], station_name=name)
    with warnings.catch_warnings(action="error"):  # Matplotlib warns of each box.
        return [text.get_text() for text in texts(figures.residuals(event))]


def test_a_name_is_drawn_or_gives_way_to_its_code():
    assert "S0" in drawn("\u0378\u0379")  # No font has these.
    assert {"神戸", "S0"} & set(drawn("神戸"))


def test_another_font_lends_its_letters():
    with matplotlib.rc_context({"font.family": "DejaVu Sans"}):
        assert "\U0001d49c" in drawn("\U0001d49c")  # Only in STIX, which Matplotlib ships too.
