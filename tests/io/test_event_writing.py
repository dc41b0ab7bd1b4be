import io
import json
import math
import random
import zipfile

import obspy
import pytest
import shapely
from lxml import etree
from obspy.core import event as bed
from obspy.core.util import get_example_file
from obspy.core.util.base import ENTRY_POINTS
from obspy.imaging.beachball import aux_plane
from pyproj import Geod
from same_objects import content
from written_events import results

from obspy_caloi.cli import main
from obspy_caloi.core.errors import CaloiError, CaloiWarning, collect_warnings
from obspy_caloi.events.extras import NORDIC_WEIGHT, nominal_time
from obspy_caloi.io import output_format, read_bulletin, write_events, write_stations
from obspy_caloi.io.geojson import ellipse_geometry
from obspy_caloi.io.losses import ShortCodes

pytestmark = pytest.mark.filterwarnings("ignore")
OF_TENSORS = {"CMTSOLUTION", "SCARDEC"}


def written(events, name):
    stream = io.BytesIO()
    write_events(events, stream, name)
    return stream.getvalue()


def read_back(events, name, tmp_path):
    write_events(events, tmp_path / "out", name)
    return obspy.read_events(tmp_path / "out", format=name, check_compression=False)


@pytest.mark.parametrize("name", sorted(set(ENTRY_POINTS["event_write"]) - OF_TENSORS))
def test_every_writer_takes_our_results_repeats_and_says_what_it_lost(name):
    catalog = results()
    before = content(catalog.events)
    with collect_warnings() as said:
        first = written(catalog, name)
    assert bool(said) == (name not in ("QUAKEML", "JSON"))
    assert content(catalog.events) == before
    assert first == written(catalog, name) or name == "SHAPEFILE"  # whose header has the date
    assert written([], name) is not None


@pytest.mark.parametrize("name", ["CSV", "CSZ", "EVENTTXT", "HYPODDPHA", "NORDIC", "SCML", "ZMAP"])
def test_obspy_reads_back_the_preferred_origins(name, tmp_path):
    catalog = results()[:3]
    catalog[1].preferred_origin().time = obspy.UTCDateTime("1935-01-31T13:39:30.05")
    for given, read in zip(catalog, read_back(catalog, name, tmp_path), strict=True):
        first, second = given.preferred_origin(), read.preferred_origin() or read.origins[0]
        assert abs(second.time - first.time) < 0.01
        assert second.latitude == pytest.approx(first.latitude, abs=1e-4)
        assert second.depth == pytest.approx(first.depth, abs=1)


def test_a_format_that_can_hold_nothing_leaves_the_output_alone(tmp_path):
    (tmp_path / "out").write_text("earlier")
    for name in (*OF_TENSORS, "MECA", "KML"):
        with pytest.raises(CaloiError, match="can hold none"):
            write_events(results()[3:], tmp_path / "out", name)
    assert (tmp_path / "out").read_text() == "earlier"
    tensors = read_bulletin(get_example_file("C200604092050A.ndk")) + results()
    assert write_events(tensors, tmp_path / "out", "CMTSOLUTION") == 1


def test_catalog_write_takes_our_extras_as_nordic(tmp_path):
    catalog = results()[:2]
    catalog.write(tmp_path / "a.xml", format="QUAKEML", validate=True)
    older = (tmp_path / "a.xml").read_text().replace(f' caloi:{NORDIC_WEIGHT}=""', "")
    for events in (
        catalog,
        obspy.read_events(tmp_path / "a.xml"),
        read_bulletin(io.StringIO(older)),
    ):
        events.copy().write(str(tmp_path / "a.nordic"), format="NORDIC")
        assert (tmp_path / "a.nordic").read_text().count(" Sg ") == 7


def test_nordic_keeps_what_must_not_be_used_as_a_time(tmp_path):
    catalog = results()
    catalog[1].amplitudes[0].type = "AML"
    write_events(catalog, tmp_path / "a.nordic")
    assert {len(line) for line in (tmp_path / "a.nordic").read_bytes().splitlines()} <= {0, 80}
    deep, local, clockless, refused = read_bulletin(tmp_path / "a.nordic")
    corrected = sum(bool(a.time_correction) for a in catalog[0].preferred_origin().arrivals)
    assert sum(pick.evaluation_status == "rejected" for pick in deep.picks) == 31 + corrected
    assert [p.polarity for p in deep.picks] == [p.polarity for p in catalog[0].picks]
    readings = [(p.time, p.phase_hint, p.evaluation_status) for p in catalog[1].picks]
    assert [(p.time, p.phase_hint, p.evaluation_status) for p in local.picks[:-1]] == readings
    assert local.amplitudes[0].generic_amplitude == pytest.approx(2.5e-6)
    assert set(map(nominal_time, clockless.picks)) == {"interval"}
    assert (len(refused.picks), refused.origins) == (2, [])


def test_hypodd_gets_corrected_times_and_true_weights(tmp_path):
    catalog = results()
    arrival = catalog[1].preferred_origin().arrivals[0]
    arrival.time_correction, pick = 60.0, arrival.pick_id.get_referred_object()
    true_time, pick.time = pick.time, pick.time + 60
    deep, local, clockless = read_back(catalog, "HYPODDPHA", tmp_path)
    assert abs(local.picks[catalog[1].picks.index(pick)].time - true_time) < 1e-3
    assert local.origins[0].arrivals[-1].time_weight == 0
    assert (len(deep.picks), len(clockless.picks)) == (18, 0)  # five of the 23 are PKP


def test_kml_cnv_and_nonlinloc_hold_each_event_that_they_can():
    catalog = results()
    names = etree.fromstring(written(catalog, "KML")).findall(".//{*}Placemark/{*}name")
    assert [name.text.split()[0] for name in names][:2] == ["argentina-1950", "constance-1935"]
    constance = written(catalog, "CNV").decode().split("\n\n")[1].splitlines()
    assert constance[0].startswith("350131 1339") and len("".join(constance[1:])) == 13 * 12
    blocks = written(catalog, "NLLOC_OBS").decode().strip().split("\n\n")
    assert [block.count("GAU") for block in blocks][1:] == [13, 3]


def test_grid_coordinates_are_never_written_as_degrees():
    catalog = read_bulletin(get_example_file("nlloc_custom.hyp"))
    assert b"5323" not in written(catalog, "NORDIC")
    assert json.loads(written(catalog, "GEOJSON"))["features"][0]["geometry"] is None
    with pytest.raises(CaloiError, match="can hold none"):
        written(catalog, "ZMAP")


def test_a_shapefile_is_four_files(tmp_path):
    write_events(results(), tmp_path / "map.shp")
    names = ["map.dbf", "map.prj", "map.shp", "map.shx"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names
    assert len(zipfile.ZipFile(io.BytesIO(written(results(), "SHAPEFILE"))).namelist()) == 4


def test_stations_whose_channels_have_no_date_become_kml(tmp_path):
    inventory = obspy.read_inventory()
    inventory[0][0][0].start_date = None
    write_stations(inventory, tmp_path / "a.kml")
    assert (tmp_path / "a.kml").read_text().count("<Point>") == sum(map(len, inventory))


def test_short_codes_never_join_two_stations():
    codes, names = ShortCodes(4), [f"Santa {number}" for number in range(150)] + ["SA", "東京", ""]
    short = [codes.code(name, name) for name in names]
    assert len(set(short)) == len(names) and max(map(len, short)) == 4
    assert short == [codes.code(name, name) for name in names]


def test_geojson_has_points_ellipses_and_no_nominal_time(tmp_path):
    catalog = results()
    catalog.write(tmp_path / "a", format="GEOJSON")
    features = json.loads((tmp_path / "a").read_bytes())["features"]
    kinds = [(f["properties"]["kind"], f["geometry"] and f["geometry"]["type"]) for f in features]
    assert kinds == [("epicentre", "Point"), ("ellipse", "Polygon")] * 3 + [("epicentre", None)]
    origin = catalog[0].preferred_origin()
    assert features[0]["geometry"]["coordinates"] == [origin.longitude, origin.latitude]
    assert features[0]["properties"]["depth_km"] == origin.depth / 1000
    assert features[4]["properties"]["time"] is None
    assert "too few" in features[6]["properties"]["refusal"]


ELLIPSES = [(47, 9, 0.05, 0.02), (-17, 179.9, 80, 30), (0, -180, 500, 500), (90, 0, 300, 100)]
ELLIPSES += [
    (-89, 170, 400, 200),
    (88, 179, 200, 150),
    (10, 100, 15000, 3000),
    (0, 0, 15000, 12000),
]


@pytest.mark.parametrize(("latitude", "longitude", "major", "minor"), ELLIPSES)
def test_an_ellipse_holds_the_points_that_it_should(latitude, longitude, major, minor):
    draw, geod = random.Random(1), Geod(ellps="WGS84")
    for azimuth in (0, 35, 90, 160):
        area = shapely.geometry.shape(ellipse_geometry(latitude, longitude, major, minor, azimuth))
        assert area.is_valid and shapely.box(-180, -90, 180, 90).covers(area)
        assert all(part.exterior.is_ccw for part in shapely.get_parts(area))
        for _ in range(40):
            turn, share = draw.uniform(0, 2 * math.pi), draw.choice([0.3, 0.95, 1.05, 1.25])
            along, across = share * major * math.cos(turn), share * minor * math.sin(turn)
            bearing = azimuth + math.degrees(math.atan2(across, along))
            east, north, _ = geod.fwd(
                longitude, latitude, bearing, 1000 * math.hypot(along, across)
            )
            assert area.intersects(shapely.Point(east, north)) == (share < 1)


def test_meca_has_gmts_columns(tmp_path):
    catalog = results()
    with pytest.warns(CaloiWarning, match=r"events without a mechanism \(3\)"):
        catalog.write(tmp_path / "a", format="MECA")
    _, line = (tmp_path / "a").read_text().splitlines()
    origin = catalog[0].preferred_origin()
    plane = catalog[0].preferred_focal_mechanism().nodal_planes.nodal_plane_1
    place = [origin.longitude, origin.latitude, origin.depth / 1000]
    expected = [*place, plane.strike, plane.dip, plane.rake, 5, 0, 0]
    assert list(map(float, line.split()[:9])) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("gone", ["principal_axes", "moment_tensor"])
def test_meca_finds_the_published_plane_from_a_tensor_or_from_axes(gone):
    for event in read_bulletin(get_example_file("multiple_events.ndk")):
        (mechanism,) = event.focal_mechanisms
        first = mechanism.nodal_planes.nodal_plane_1
        plane = (first.strike, first.dip, first.rake)
        mechanism.nodal_planes = mechanism[gone] = None
        found = [float(cell) for cell in written(event, "MECA").split(b"\n")[1].split()[3:6]]
        assert any(
            all(abs((a - b + 180) % 360 - 180) < 3 for a, b in zip(either, plane, strict=True))
            for either in (found, aux_plane(*found))
        )


def test_the_suffix_chooses_the_format():
    assert output_format("a.isf", "quakeml") == "QUAKEML"
    assert [output_format(f"a{end}", kind="stations") for end in (".xml", ".kml", ".csv")] == [
        "STATIONXML",
        "KML",
        "CALOI",
    ]
    for arguments in (["a.hyp"], ["a.xlsx"], ["a.isf", None, "stations"], ["a.xml", "PDF"]):
        with pytest.raises(CaloiError):
            output_format(*arguments)


def test_convert_exits_1_where_a_format_leaves_events_out(tmp_path, capsys):
    write_events(results(), tmp_path / "in.xml")
    names = ("a.isf", "a.geojson", "a.meca", "a.nordic", "a.kml")
    statuses = [main(["convert", str(tmp_path / "in.xml"), "-o", str(tmp_path / n)]) for n in names]
    assert statuses == [0, 0, 0, 0, 1]
    assert (tmp_path / "a.isf").read_bytes().startswith(b"DATA_TYPE")
    assert "Wrote 3 of 4 events" in capsys.readouterr().out


def test_an_event_built_by_hand_goes_through_every_writer():
    origin = bed.Origin(time=obspy.UTCDateTime(1906, 4, 18), latitude=38, longitude=-123)
    origin.origin_uncertainty = bed.OriginUncertainty(horizontal_uncertainty=5000)
    origin.time_errors.uncertainty, origin.depth_errors = float("nan"), None
    picks = [bed.Pick(time=origin.time + 5), bed.Pick(phase_hint="P")]
    event = bed.Event(origins=[origin], picks=picks, magnitudes=[bed.Magnitude()])
    for name in set(ENTRY_POINTS["event_write"]) - OF_TENSORS - {"MECA", "CALOI"}:
        assert written(event, name), name


@pytest.mark.parametrize("suffix", [".xml", ".isf", ".csv"])
def test_a_file_that_lacks_events_replaces_nothing(tmp_path, suffix):
    (output := tmp_path / f"out{suffix}").write_text("old")

    def events():
        yield from obspy.read_events()
        # As a failing disk would. What is still in the writer's buffer is lost too.
        (temporary,) = tmp_path.glob(".*.tmp")
        temporary.unlink()
        temporary.touch()

    with collect_warnings(), pytest.raises(CaloiError, match="holds 0 of 3 events"):
        write_events(events(), output)
    assert output.read_text() == "old"
