"""The example notebook runs in a real kernel, and shows what it should."""

from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parents[2] / "docs" / "notebook.ipynb"
SLOW_WORK = """
import time
from obspy_caloi.core.progress import with_progress
for _ in with_progress(range(3)):
    time.sleep(0.4)
"""


def test_the_notebook(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(SLOW_WORK))
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("image/png" in data for data in shown) == 2
    assert (
        sum("Miami: clock about 1 minute fast" in data.get("text/html", "") for data in shown) == 2
    )
    assert "3/3" in "".join(output.text for output in notebook.cells[-1].outputs)
    assert (tmp_path / "argentina.xml").exists()
