"""Draw the manual's pictures: python docs/images/draw.py

The picture of the report needs Chromium, as the browser's test does.
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

import obspy_caloi as caloi
from obspy_caloi import figures

HERE = Path(__file__).parent
sys.path.append(str(HERE.parent.parent / "tests" / "support"))


def example(name, method):
    (event,), inventory = caloi.load_example(name)
    caloi.locate(event, inventory, method)
    return event, inventory


def save_png(png, name):
    """With a palette, which makes the file a third of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(HERE / name, optimize=True)


def save(figure, name):
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    save_png(stream.getvalue(), name)


def save_index(name):
    """Of the made-up observatories."""
    import browser

    readings, inventory = caloi.load_example("made_up_observatories")
    catalog = caloi.associate(readings, inventory)
    caloi.reprocess(catalog, inventory)
    with tempfile.TemporaryDirectory() as folder, browser.chromium() as opened:
        opened.get(caloi.write_report(catalog, folder, inventory).as_uri())
        opened.execute_async_script("setTimeout(arguments[0], 1000)")
        save_png(opened.get_screenshot_as_png(), name)


argentina, stations = example("argentina_1950", "caloi-peronaci")
caloi.focal_mechanism(argentina, stations)
save(figures.first_motion_map(argentina), "argentina-first-motions.png")
constance, stations = example("lake_constance_1935", caloi.RadicalAxis(k=8.05))
save(figures.radical_axes(constance, stations), "constance-construction.png")
save_index("report-index.png")
