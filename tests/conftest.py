import os
from pathlib import Path

import pytest

import obspy_caloi as caloi

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of reference data, which other people own and the project does not ship."""
    folder = Path(os.environ.get("OBSPY_CALOI_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("reference data not found: set OBSPY_CALOI_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "example_events"


@pytest.fixture
def example(examples):
    """Reads an example's event and stations afresh."""

    def read(name, bulletin="bulletin.csv"):
        event = caloi.read_bulletin(examples / name / bulletin)[0]
        return event, caloi.read_stations(examples / name / "stations.csv")

    return read
