"""Which picks an analyst's replace."""

import pytest
from obspy import UTCDateTime
from obspy.core.event import Event, Pick, WaveformStreamID

from obspy_caloi.conventions import NO_TIME, set_extra
from obspy_caloi.events.picks import standing_picks


@pytest.mark.parametrize(
    "nominal, modes", [(None, ["manual"]), (NO_TIME, ["automatic", "manual"])], ids=str
)
def test_a_polarity_without_a_time_replaces_no_time(nominal, modes):
    same = {"waveform_id": WaveformStreamID("XX", "ALFA"), "phase_hint": "P"}
    picker = Pick(time=UTCDateTime(100), evaluation_mode="automatic", **same)
    analyst = Pick(time=UTCDateTime(99), evaluation_mode="manual", polarity="positive", **same)
    set_extra(analyst, nominal_time=nominal)
    standing = standing_picks(Event(picks=[picker, analyst]))
    assert [pick.evaluation_mode for pick in standing] == modes
