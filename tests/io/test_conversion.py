import csv
import io
import pickle
import subprocess
import sys
from pathlib import Path

import obspy
import pytest
from obspy.core import event as quakeml
from obspy.core.util import get_example_file
from obspy.io.quakeml.core import _validate

from obspy_caloi import conventions
from obspy_caloi.core.errors import CaloiWarning, ReadError
from obspy_caloi.io import (
    event_xml,
    is_station_list,
    iter_events,
    load_stations,
    mend,
    plugin,
    read_bulletin,
    write_quakeml,
    write_table,
)

pytestmark = pytest.mark.filterwarnings("ignore")
OBSPY_IO = Path(obspy.__file__).parent / "io"
EVENT_FILES = """
    cmtsolution/CMTSOLUTION focmec/focmec_8sta.out gse2/bulletin/gse_2.0_standard.txt
    hypodd/example.pha nlloc/nlloc.hyp ndk/C200604092050A.ndk nordic/01-0411-15L.S201309
    nordic/Sfile_no_location nordic/dos-file.sfile pde/mchedr.dat scardec/test.scardec sh/tele2.evt
    nied/FNETMTCATALOG quakeml/invalid_id.xml quakeml/quakeml_1.2_data_used.xml
    iaspei/ipe202409sel_ims.xml seiscomp/quakeml_1.2_origin.sc3ml csv/incomplete.csv
"""
STATION_FILES = """
    stationxml/IRIS_single_channel_with_response.xml xseed/dataless.seed.BW_FURT
    xseed/RESP.BW.FURT..EHZ seiscomp/EB_response_sc3ml stationtxt/station_level_fdsn.txt
"""


def obspy_file(name):
    package, _, rest = name.partition("/")
    path = OBSPY_IO / package / "tests" / "data" / rest
    if not path.exists():
        pytest.skip(f"this ObsPy does not ship {name}")
    return path


def converted(path, **options):
    events, output = iter_events(path, **options), io.BytesIO()
    write_quakeml(output, map(event_xml, events), events.catalog)
    return output.getvalue()


def is_valid(*events):
    output = io.BytesIO()
    write_quakeml(output, map(event_xml, events))
    return _validate(io.BytesIO(output.getvalue()))


@pytest.mark.parametrize("name", EVENT_FILES.split())
def test_obspy_formats_convert_to_valid_repeatable_quakeml(name):
    path = obspy_file(name)
    output = converted(path)
    assert _validate(io.BytesIO(output))
    assert converted(path) == output
    assert output.count(b"<pick ") == sum(len(event.picks) for event in obspy.read_events(path))
    assert not is_station_list(path)
    assert not any(
        claims(path) for claims in (plugin.CALOI.holds_events, plugin.CALOI_ISF.holds_events)
    )


@pytest.mark.parametrize("name", STATION_FILES.split())
def test_obspy_inventories_are_left_to_obspy(name):
    path = obspy_file(name)
    assert is_station_list(path)
    assert not plugin.CALOI.holds_stations(path)
    assert len(load_stations(path).entries) == sum(map(len, obspy.read_inventory(path)))


def test_a_list_of_earthquakes_is_no_table_of_ours():
    text = "time,lat,lon,dep,mag,place\n2001-01-01T00:00:00,1,2,3,4,Somewhere"
    assert not plugin.CALOI.holds_events(io.StringIO(text))
    assert not plugin.CALOI.holds_stations(io.StringIO(text))


def test_obspy_detects_reads_and_writes_our_tables(examples, tmp_path):
    folder = examples / "argentina_1950"
    catalog = obspy.read_events(folder / "bulletin.csv")
    inventory = obspy.read_inventory(folder / "stations.csv")
    catalog.write(tmp_path / "b.csv", format="CALOI")
    inventory.write(tmp_path / "s.csv", format="CALOI")
    inventory.write(io.BytesIO(), format="STATIONXML", validate=True)
    assert obspy.read_events(io.StringIO((tmp_path / "b.csv").read_text("utf-8"))) == catalog
    assert obspy.read_inventory(tmp_path / "s.csv").networks == inventory.networks


def test_isf_is_claimed_only_where_obspy_gives_up():
    text = Path(get_example_file("19670130012028.isf")).read_bytes()
    assert obspy.read_events(io.BytesIO(text))[0]._format == "IMS10BULLETIN"
    later = text.replace(b"IMS1.0:short", b"ISF2.1")
    assert obspy.read_events(io.BytesIO(later))[0]._format == "CALOI_ISF"


@pytest.mark.parametrize("source", [None, b"x", "no such file", ".", io.BytesIO(b"PK\3\4\0")])
def test_detection_never_raises(source):
    checks = plugin.CALOI.holds_events, plugin.CALOI_ISF.holds_events, plugin.CALOI.holds_stations
    assert not any(claims(source) for claims in checks)


def test_detection_imports_nothing_heavy():
    code = "import sys, obspy_caloi.io.plugin; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {b"openpyxl", b"obspy.taup", b"matplotlib.pyplot"} & set(loaded.split())


def test_a_path_is_no_pattern(examples, tmp_path):
    path = tmp_path / "events[1].xml"
    path.write_bytes(converted(examples / "radicofani_1940" / "bulletin.csv"))
    assert len(read_bulletin(path)) == 1
    with pytest.raises(ReadError, match="cannot be opened"):
        read_bulletin(tmp_path / "*.xml")


def test_quickly_built_objects_equal_obspys_own():
    catalog = read_bulletin(get_example_file("19670130012028.isf"))
    other_copy = read_bulletin(get_example_file("19670130012028.isf"))
    event = catalog[0]
    assert event.preferred_origin() is event.origins[-1]
    assert event.origins[-1].arrivals[0].pick_id.get_referred_object() is event.picks[0]
    (back,) = obspy.read_events(io.BytesIO(converted(get_example_file("19670130012028.isf"))))
    assert (back.picks, back.origins[-1].arrivals) == (event.picks, event.origins[-1].arrivals)
    assert event_xml(back) == event_xml(event)
    assert mend(back) == []
    assert pickle.loads(pickle.dumps(event)) == event.copy() == other_copy[0]
    event.picks[0].time_errors.uncertainty = 1
    event.picks[0].comments.append(conventions.comment("mine"))
    assert not event.picks[1].time_errors and not event.picks[1].comments
    assert mend(other_copy[0]) == []


def test_streaming_keeps_the_catalogue_and_foreign_extras():
    catalog = obspy.read_events()
    catalog.resource_id, catalog.description = quakeml.ResourceIdentifier("smi:x.y/z"), "<event >"
    catalog.comments.append(conventions.comment("a remark"))
    for number, owner in enumerate([catalog, catalog[0], catalog[0].origins[0], catalog[1]]):
        owner.extra = {"key": {"value": str(number), "namespace": f"urn:other:{number}"}}
    original = io.BytesIO()
    catalog.write(original, format="QUAKEML")
    output = converted(io.BytesIO(original.getvalue()))
    back = obspy.read_events(io.BytesIO(output))
    assert _validate(io.BytesIO(output))
    assert back == catalog
    assert (back.resource_id.id, back.description) == ("smi:x.y/z", "<event >")
    assert back.comments[0].text == "a remark"
    for number, owner in enumerate([back, back[0], back[0].origins[0], back[1]]):
        assert owner.extra["key"] == {"value": str(number), "namespace": f"urn:other:{number}"}


def test_no_events_is_a_valid_document():
    assert is_valid()


@pytest.mark.parametrize("as_quakeml", [False, True])
def test_the_same_event_in_several_files_gets_ids_of_its_own(examples, tmp_path, as_quakeml):
    path = examples / "argentina_1950" / "bulletin.csv"
    if as_quakeml:
        (tmp_path / "a.xml").write_bytes(converted(path))
        path = tmp_path / "a.xml"
    taken = set()
    with pytest.warns(CaloiWarning, match="already"):
        events = [event for _ in range(3) for event in iter_events(path, taken=taken)]
    ids = [str(item.resource_id) for e in events for item in (e, *e.origins, *e.picks)]
    assert len(set(ids)) == len(ids)
    assert all(event.preferred_origin() is event.origins[0] for event in events)
    assert is_valid(*events)


def test_a_table_and_its_own_quakeml_do_not_share_ids(examples):
    path, taken = examples / "argentina_1950" / "bulletin.csv", set()
    events = [
        *iter_events(path, taken=taken),
        *iter_events(io.BytesIO(converted(path)), taken=taken),
    ]
    assert len({str(pick.resource_id) for event in events for pick in event.picks}) == 108


def broken_event():
    origin = quakeml.Origin(latitude=1, longitude=2, creation_info={"author": "a" * 200})
    origin.depth_errors.uncertainty = float("nan")
    stream = quakeml.WaveformStreamID(station_code="Ravensburg")
    picks = [quakeml.Pick(resource_id="a pick: 1", waveform_id=stream), quakeml.Pick()]
    origin.arrivals.append(quakeml.Arrival(pick_id="a pick: 1"))
    axes = quakeml.PrincipalAxes(*(quakeml.Axis(azimuth=0, plunge=dip) for dip in (0, 90)))
    return quakeml.Event(
        origins=[origin, quakeml.Origin(depth=5000)],
        picks=picks,
        magnitudes=[quakeml.Magnitude(magnitude_type="ML")],
        station_magnitudes=[quakeml.StationMagnitude(mag=3)],
        focal_mechanisms=[quakeml.FocalMechanism(principal_axes=axes)],
        comments=[quakeml.Comment(text="bell\a")],
    )


def test_mend_makes_valid_says_what_it_did_and_repeats():
    event, twin = broken_event(), broken_event()
    said = " ".join(mend(event))
    mend(twin)
    assert is_valid(event)
    assert event_xml(event) == event_xml(twin)
    for phrase in (
        "nominal time",
        "network code",
        "station code",
        "finite",
        "axis",
        "control",
        "id",
    ):
        assert phrase in said
    assert event.origins[0].arrivals[0].pick_id == event.picks[0].resource_id
    assert conventions.station_name(event.picks[0]) == "Ravensburg"
    assert conventions.nominal_time(event.picks[0]) == conventions.NO_TIME
    assert any("depth 5000" in comment.text for comment in event.comments)
    assert mend(event) == []


def test_text_never_becomes_a_formula():
    text = "event\tstation\ttime\tpolarity\tnote\n=1+1\t@home\t1935-01-31T13:39:39\t-\t+SUM(A1)"
    output = io.BytesIO()
    write_table(read_bulletin(io.StringIO(text)), output)
    rows = list(csv.reader(io.StringIO(output.getvalue().decode("utf-8-sig"))))
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
    (event,) = read_bulletin(io.BytesIO(output.getvalue()))
    assert conventions.event_label(event) == "=1+1"
    assert conventions.station_name(event.picks[0]) == "@home"
    assert conventions.get_extra(event.picks[0], "note") == "+SUM(A1)"


def test_an_origin_in_grid_coordinates_is_pointed_out():
    with pytest.warns(CaloiWarning, match=r"5323.28, .* is not in degrees"):
        read_bulletin(obspy_file("nlloc/nlloc_custom.hyp"))
