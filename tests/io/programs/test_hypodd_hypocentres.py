"""hypoDD's lists of hypocentres, made up."""

import io

import pytest
from obspy import UTCDateTime

from obspy_caloi import ReadError, iter_events

INITIAL = (
    "20210304     61005   46.0180     8.0129      8.000  1.4    0.15    0.51   0.02        17\n"
)
RELOCATED = (
    "       17  46.018000    8.012900     8.000      -48.7       62.3      -57.2      3.2      3.2"
    "     14.0 2021  3  4  0  6 10.050  1.4   106   103   177     0  0.006 -9.000   1\n"
)


@pytest.mark.parametrize(("line", "depth_error_m"), [(INITIAL, 510), (RELOCATED, None)])
def test_a_hypocentre(line, depth_error_m):
    events = iter_events(io.StringIO(line))
    (event,) = events
    origin = event.preferred_origin()
    assert events.format == "HYPODD"
    assert event.resource_id.id.endswith("/17")
    assert origin.time == UTCDateTime(2021, 3, 4, 0, 6, 10.05)
    assert (origin.latitude, origin.longitude, origin.depth) == (46.018, 8.0129, 8000)
    assert origin.depth_errors.uncertainty == depth_error_m
    assert event.preferred_magnitude().mag == 1.4


def test_a_damaged_line_is_named():
    with pytest.raises(ReadError, match="line 2: not a line of hypoDD's"):
        list(iter_events(io.StringIO(INITIAL + INITIAL[:40])))
