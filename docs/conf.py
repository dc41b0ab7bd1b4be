"""Sphinx's settings. Build the site with `python tools/build_site.py`, which gathers its pages."""

from pygments.lexers import TextLexer
from sphinx.highlighting import lexers

from obspy_caloi import __version__

project = "obspy_caloi"
release = __version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["scripts"]

html_theme = "furo"
html_title = f"obspy_caloi {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]
myst_heading_anchors = 4
lexers.update(output=TextLexer(), csv=TextLexer())

default_role = "literal"
add_module_names = False
autodoc_typehints = "none"  # The docstrings give each type with its unit.
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

sphinx_gallery_conf = {
    "examples_dirs": "scripts",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": float("inf"),
    "show_signature": False,
}


def keep_equations(app, what, name, value, options, lines):
    """Show a docstring's indented equations and lists as they are typed."""
    for index in reversed(range(2, len(lines))):
        above = lines[index - 2]
        is_prose = above[:1] not in ("", " ") and not above.endswith("::")
        if is_prose and not lines[index - 1] and lines[index].startswith("    "):
            lines[index:index] = ["::", ""]


def setup(app):
    app.connect("autodoc-process-docstring", keep_equations, priority=400)  # Before napoleon.
