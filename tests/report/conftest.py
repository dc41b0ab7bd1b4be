import browser as browsers
import pytest

from obspy_caloi.figures import NothingToDraw
from obspy_caloi.report import index


@pytest.fixture(scope="session")
def browser():
    if why := browsers.missing():
        pytest.skip(why)
    with browsers.chromium() as opened:
        yield opened


@pytest.fixture
def no_map_picture(monkeypatch):
    """map.png takes most of the time of a small report."""

    def nothing(*_, **__):
        raise NothingToDraw("not in this test")

    monkeypatch.setattr(index, "draw_catalog", nothing)
