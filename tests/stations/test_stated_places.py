"""The coordinates on a bulletin's own phase lines."""

import pytest
from obspy.core.event import Event, Pick, WaveformStreamID

from obspy_caloi.events.extras import set_extra
from obspy_caloi.stations import StationIndex, place_picks
from obspy_caloi.stations.index import Entry


def event_at(latitude, longitude):
    pick = Pick(waveform_id=WaveformStreamID("", "AQU"))
    set_extra(pick, station_latitude=latitude, station_longitude=longitude, station_elevation_m=710)
    return Event(picks=[pick])


def test_they_place_a_station_that_no_list_has():
    placement = place_picks(event_at(42.354, 13.405), None)
    (site,) = placement.sites.values()
    assert (site.latitude, site.longitude, site.elevation_m) == (42.354, 13.405, 710)
    assert not placement.notes


def test_a_list_overrules_them():
    listed = StationIndex([Entry("", "AQU", "", 42.0, 13.0)])
    (site,) = place_picks(event_at(42.354, 13.405), listed).sites.values()
    assert site.latitude == 42.0


@pytest.mark.parametrize("place", [(0, 0), (142, 13), ("north", 13), ("nan", 13), (42, None)])
def test_what_is_no_place_leaves_the_station_unplaced(place):
    placement = place_picks(event_at(*place), None)
    assert not placement.sites and "left out" in placement.notes[0]
