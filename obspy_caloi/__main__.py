"""`python -m obspy_caloi` is `obspy-caloi`."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
