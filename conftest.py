"""Settings that the tests and the doctests share."""

import os
from pathlib import Path

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OBSPY_CALOI_CACHE", str(Path(__file__).parent / ".pytest_cache" / "tables"))
