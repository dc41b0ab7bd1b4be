"""Draw the README's figures: python docs/images/draw.py"""

import io
from pathlib import Path

import obspy
from PIL import Image

from obspy_caloi import figures
from obspy_caloi.location import locate
from obspy_caloi.locators import RadicalAxis
from obspy_caloi.mechanisms import focal_mechanism

HERE = Path(__file__).parent


def example(name, method):
    folder = HERE.parent.parent / "example_events" / name
    event = obspy.read_events(folder / "bulletin.csv")[0]
    inventory = obspy.read_inventory(folder / "stations.csv")
    locate(event, inventory, method)
    return event, inventory


def save(figure, name):
    """With a palette, which makes the file a third of the size."""
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    image = Image.open(stream).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    image.save(HERE / name, optimize=True)


argentina, stations = example("argentina_1950", "caloi-peronaci")
focal_mechanism(argentina, stations)
save(figures.first_motion_map(argentina), "argentina-first-motions.png")
constance, stations = example("lake_constance_1935", RadicalAxis(k=8.05))
save(figures.radical_axes(constance, stations), "constance-construction.png")
