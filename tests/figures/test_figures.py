import io
import itertools
import subprocess
import sys
from functools import partial

import cartopy.crs as ccrs
import numpy as np
import pytest
from figure_checks import assert_legible, labelled, texts, wording
from figure_events import AWKWARD, event_at, solved_example
from matplotlib.figure import Figure
from obspy.core.event import Catalog, Event, FocalMechanism, NodalPlane, NodalPlanes, Origin
from obspy.taup import TauPyModel
from pyproj import Geod

from obspy_caloi import figures
from obspy_caloi.conventions import comment, set_extra, station_name
from obspy_caloi.core.errors import CaloiError
from obspy_caloi.figures.land import is_land
from obspy_caloi.location import locate
from obspy_caloi.locators import Robust
from obspy_caloi.mechanisms import focal_mechanism, published_mechanism, signs_used

OF_ORIGINS = [figures.epicentre_map, figures.travel_time_curves, figures.residuals]
OF_SIGNS = [figures.focal_sphere, figures.byerly_diagram, figures.first_motion_map]
OF_INTERVALS = [figures.radical_axes, figures.wadati_diagram]
APPLY = {
    "argentina_1950": OF_ORIGINS + OF_SIGNS,
    "lake_constance_1935": OF_ORIGINS + OF_INTERVALS,
    "radicofani_1940": [*OF_ORIGINS, figures.radical_axes],
}


@pytest.mark.parametrize("draw", OF_ORIGINS + OF_SIGNS + OF_INTERVALS)
@pytest.mark.parametrize("name", APPLY)
def test_each_example_from_its_quakeml_alone(examples, name, draw):
    event = solved_example(examples / name)
    if draw in APPLY[name]:
        assert_legible(draw(event))
    else:
        with pytest.raises(figures.NothingToDraw, match="to draw"):
            draw(event)


def test_an_empty_event_has_no_figure():
    for draw in [*OF_ORIGINS, *OF_SIGNS, *OF_INTERVALS, lambda e: figures.catalog_map([e])]:
        with pytest.raises(figures.NothingToDraw):
            draw(Event())


def test_land_and_sea():
    land = [(48.5, 9), (-80, 0), (-89.9, 123), (67, -178), (67, 178), (-17.8, 178), (72, -40)]
    sea = [(0, -30), (89.9, 0), (55, 180), (55, -179.9), (-60, 180), (35, 18), (-20, 80)]
    for scale in ("110m", "50m", "10m"):
        north, east = np.transpose(land + sea).astype(float)
        assert is_land(east, north, 170, scale).tolist() == [True] * len(land) + [False] * len(sea)


@pytest.mark.parametrize("place", [(-17, 179.9), (-86, 170), (90, 0), (47, 9)])
def test_a_map_keeps_distances_anywhere(place):
    event = event_at(*place)
    figure = figures.epicentre_map(event, close_up=False)
    assert_legible(figure)
    (axes,) = figure.axes
    ticks = [text.get_window_extent() for text in axes.get_xticklabels()]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(ticks, 2))
    x, y = np.array(labelled(axes, "station").get_offsets()).T
    arrivals = event.origins[-1].arrivals
    assert np.hypot(x, y) == pytest.approx([111195 * a.distance for a in arrivals], rel=0.01)
    assert all(map(axes.viewLim.contains, x, y))
    x, y = labelled(axes, "90 % ellipse").get_data()
    assert (np.hypot(x, y).max(), np.hypot(x, y).min()) == pytest.approx((60e3, 20e3), rel=0.01)
    if abs(place[0]) < 90:
        assert np.degrees(np.arctan2(x[0], y[0])) == pytest.approx(30, abs=0.3)


def test_a_catalogue_across_the_date_line_is_a_small_map():
    figure = figures.catalog_map(iter([event_at(-17, 179.5), event_at(-18, -179.5)]))
    assert_legible(figure)
    (axes,) = figure.axes
    one, other = labelled(axes, "epicentre").get_offsets()
    assert np.hypot(*(one - other)) == pytest.approx(
        Geod(ellps="WGS84").inv(179.5, -17, -179.5, -18)[2], rel=0.01
    )
    assert axes.viewLim.width < 400e3
    assert len(labelled(axes, "earlier").get_offsets()) == 2


def test_the_axes_given_are_used(examples):
    event, figure = solved_example(examples / "lake_constance_1935"), Figure()
    mercator = figure.add_subplot(131, projection=ccrs.Mercator())
    plain, replaced = figure.add_subplot(132), figure.add_subplot(133)
    assert figures.epicentre_map(event, axes=mercator) is figure
    assert figures.wadati_diagram(event, axes=plain) is figure
    assert figures.catalog_map([event], axes=replaced) is figure
    assert len(figure.axes) == 3 and plain.lines
    origin = event.preferred_origin()
    expected = ccrs.Mercator().transform_point(origin.longitude, origin.latitude, ccrs.Geodetic())
    assert labelled(mercator, "epicentre").get_offsets()[0].tolist() == pytest.approx(
        expected, abs=5
    )
    figure.savefig(io.BytesIO(), format="pdf")


def test_radical_axes_pass_through_the_crossings_of_their_circles(examples):
    (axes,) = figures.radical_axes(solved_example(examples / "radicofani_1940")).axes
    rims = labelled(axes, "radius").get_xydata().reshape(4, -1, 2)[:, :-2]
    centres = rims.mean(axis=1)
    radii = np.hypot(*(rims[:, 0] - centres).T)
    assert sorted(radii) == pytest.approx(7.1 * np.array([8, 8, 17.3, 17.9]))
    for ends in labelled(axes, "radical axis").get_xydata().reshape(6, 3, 2)[:, :2]:
        powers = ((ends - centres[:, None]) ** 2).sum(axis=2) - radii[:, None] ** 2
        assert sum(np.allclose(*pair) for pair in itertools.combinations(powers, 2)) == 1


def test_the_wadati_diagram_states_the_line(examples):
    figure = figures.wadati_diagram(solved_example(examples / "lake_constance_1935"))
    assert "Vp/Vs = 1.689" in wording(figure) and "13:39:30.3" in wording(figure)


def test_one_station_makes_no_wadati_line(example):
    event, inventory = example("lake_constance_1935")
    for pick in event.picks:
        pick.time += 60 * sum(map(ord, pick.waveform_id.station_code))
    with pytest.raises(figures.NothingToDraw, match="two stations that agree"):
        figures.wadati_diagram(event, inventory)


@pytest.mark.parametrize("draw", OF_SIGNS[:2])
def test_signs_that_agree_lie_on_their_own_shade(examples, draw):
    event = solved_example(examples / "argentina_1950")
    (axes,) = draw(event).axes
    (shade,) = axes.collections[0].get_paths()
    rings = shade.to_polygons()
    wrong = {tuple(point) for point in labelled(axes, "disagrees").get_offsets()}
    assert len(wrong) == sum(not s.agrees for s in signs_used(event.preferred_focal_mechanism()))
    for label in ("compression", "dilatation"):
        for point in labelled(axes, label).get_offsets():
            shaded = sum(type(shade)(ring).contains_point(point) for ring in rings) % 2 == 1
            assert (shaded == (label == "compression")) == (tuple(point) not in wrong)


def test_each_bad_reading_is_marked():
    event = event_at(40, 20)
    for arrival, kind in zip(
        event.origins[-1].arrivals, ("minute", "clock", "phase", "wild"), strict=False
    ):
        set_extra(arrival, finding=kind)
        arrival.comments.append(comment(kind))
    minute, _, _, wild = event.origins[-1].arrivals[:4]
    minute.time_correction, wild.time_weight, wild.time_residual = 60, 0, -500
    for draw in (figures.travel_time_curves, figures.residuals):
        figure = draw(event)
        words = [text.get_text() for text in texts(figure)]
        assert {"wrong minute", "wrong clock", "wrong phase", "outlier", "S0 +60 s"} <= set(words)
    assert "S3 (at −500 s)" in words and figure.axes[0].get_ylim()[1] < 10


def test_curves_go_on_where_a_crust_gives_way_to_the_earth():
    event = event_at(40, 20)
    origin = event.origins[-1]
    origin.arrivals[-1].distance = 30
    event.picks[-1].time = origin.time + 370
    settings = "model=tuscany-1942, distant_model=iasp91, local_reach_km=300.0"
    set_extra(origin, model="tuscany-1942", settings=settings)
    figure = figures.travel_time_curves(event)
    far = TauPyModel("iasp91").get_travel_times(10, 25, ["P"])[0].time
    curve = figure.axes[0].lines[0].get_data()
    assert np.interp([150 / 111.195, 25], *curve) == pytest.approx([28.38, far], abs=0.1)
    assert "beyond its reach, iasp91" in wording(figure)


def test_the_curve_of_intervals_is_that_of_the_phases_read(example):
    event, inventory = example("radicofani_1940")
    for pick in event.picks:
        pick.phase_hint += "g"
    origin = locate(event, inventory, Robust(fix_depth_km=10))
    (axes,) = figures.travel_time_curves(event).axes
    curve, read = labelled(axes, "Sg−Pg").get_data(), labelled(axes, "read").get_offsets().data.T
    residuals = [a.time_residual for a in origin.arrivals if a.phase == "Sg"]
    assert sorted(read[1] - np.interp(read[0], *curve)) == pytest.approx(sorted(residuals), abs=0.1)


def thrust(latitude, longitude):
    """Another author's, on planes that strike north."""
    planes = NodalPlanes(nodal_plane_1=NodalPlane(0, 45, 90))
    origin = Origin(latitude=latitude, longitude=longitude)
    return Event(origins=[origin], focal_mechanisms=[FocalMechanism(nodal_planes=planes)])


def test_beachballs_turn_with_the_meridians():
    (axes,) = figures.catalog_map([thrust(80, east) for east in (0, 60, 180, -120)]).axes
    places = labelled(axes, "epicentre").get_offsets()
    balls = [artist for artist in axes.collections if hasattr(artist, "levels")]
    for place, ball in zip(places, balls, strict=True):
        outline = ball.get_paths()[0].vertices
        length = np.linalg.svd(outline - outline.mean(axis=0))[2][0]
        assert abs(length @ place) / np.hypot(*place) > 0.98
        assert not ball.get_clip_on()


def test_the_sphere_says_what_its_signs_are(example):
    assert "signs that it rests on are not known" in wording(figures.focal_sphere(thrust(0, 0)))
    event, inventory = example("argentina_1950")
    planes = focal_mechanism(event, inventory, reverse="Paris").nodal_planes
    words = wording(figures.focal_sphere(event))
    assert "Reversed on request: Paris. This is family 1 of" in words
    for plane in (planes.nodal_plane_1, planes.nodal_plane_2):
        assert f"{plane.strike:.0f}/{plane.dip:.0f}/{plane.rake:.0f}".replace("-", "−") in words


def test_regional_signs_get_a_regional_map(example):
    event, inventory = example("argentina_1950")
    near = [s.station for s in signs_used(focal_mechanism(event, inventory)) if s.distance_deg < 39]
    event.picks = [pick for pick in event.picks if station_name(pick) in near]
    scored = published_mechanism(event, (300, 82, 13))
    figure = figures.first_motion_map(event, mechanism=scored)
    assert isinstance(figure.axes[0].projection, ccrs.AzimuthalEquidistant)
    assert "shadow" not in wording(figure)


def test_origins_of_one_maker_are_numbered():
    event = event_at(40, 20)
    event.origins[0].method_id = event.origins[1].method_id
    event.origins[:0] = [Origin(latitude=40, longitude=20 + step / 10) for step in range(7)]
    (axes,) = figures.epicentre_map(event, close_up=True).axes
    assert {"robust #1", "epicentre (robust #2)"} <= set(axes.get_legend_handles_labels()[1])
    marks = [labelled(axes, name) for name in ("robust #1", *(f"bulletin #{n}" for n in "1234567"))]
    assert len({(m.get_paths()[0].vertices.tobytes(), *m.get_facecolor()[0]) for m in marks}) == 8


def test_a_catalogue_for_an_event_and_the_reverse():
    event = event_at(40, 20)
    for draw in OF_ORIGINS + OF_SIGNS + OF_INTERVALS:
        with pytest.raises(CaloiError, match="one Event, not Catalog"):
            draw(Catalog([event]))
    assert "1 epicentre" in wording(figures.catalog_map(event))


def test_marcelli_curves():
    for wrong in ({"crust": "ak135"}, {"depths_km": []}, {"depths_km": [31]}):
        with pytest.raises(CaloiError, match="Give"):
            figures.marcelli_travel_times(**wrong)
    times = labelled(figures.marcelli_travel_times().axes[0], "focus at 10").get_data()
    assert np.interp([30, 150], *times) == pytest.approx([6.0051, 28.3804], abs=0.002)
    assert times[0][-1] == pytest.approx(265.7, abs=0.1)
    figure = figures.marcelli_emergence_angles("tuscany-1942")
    assert labelled(figure.axes[0], "focus at 10").get_ydata()[0] == pytest.approx(90, abs=0.1)
    assert_legible(figure)


def test_users_text_is_not_mathematics():
    event = event_at(40, 20, name=AWKWARD)
    for draw in (partial(figures.epicentre_map, close_up=False), figures.residuals):
        shown = [text for text in texts(draw(event)) if "$" in text.get_text()]
        assert len(shown) >= 2 and not any(text.get_parse_math() for text in shown)


def test_no_window_and_no_download(examples, tmp_path):
    Catalog([solved_example(examples / "radicofani_1940")]).write(tmp_path / "a.xml", "QUAKEML")
    code = (
        "import socket, sys, obspy; socket.socket.connect = None\n"
        "from obspy_caloi import figures\n"
        "figures.epicentre_map(obspy.read_events('a.xml')[0]).savefig('a.png')\n"
        "pyplot = sys.modules.get('matplotlib.pyplot')\n"
        "assert pyplot is None or not pyplot.get_fignums()"
    )
    subprocess.run(
        [sys.executable, "-W", "error::UserWarning", "-c", code], cwd=tmp_path, check=True
    )
