"""Build the manual as a site: python tools/build_site.py [FOLDER]

The pages are plain Markdown, written to be read in the repository. This gathers them in a temporary
folder, adds the contents and the reference, and runs Sphinx with docs/conf.py. Any warning is an
error. It needs the `docs` extra and no network. FOLDER is build/site by default.
"""

import inspect
import re
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parent.parent

# Every page of docs/ must be here. The README is the front page.
CONTENTS = {
    "Start": "docs/walkthrough gallery/index example_events",
    "Read": "docs/tables docs/pages docs/formats docs/stations docs/association",
    "Solve": "docs/locating docs/relocation docs/directions-and-felt docs/magnitudes "
    "docs/first-motion",
    "Review": "docs/review docs/study docs/python",
    "Publish": "docs/publishing docs/converting",
    "Methods": "docs/model docs/robust docs/classical docs/travel-times docs/measurements",
    "Reference": "docs/reference docs/conventions api/index",
    "Development": "CONTRIBUTING docs/architecture",
}
# The modules whose public names the reference holds. Each name comes once, in the first to have it.
MODULES = (
    *("", ".figures", ".conventions", ".io", ".association", ".batch", ".locators", ".magnitudes"),
    *(".history", ".relocation", ".mechanisms", ".byerly", ".worksheets", ".catalogues"),
    *(".gazetteer", ".traveltimes", ".traveltimes.marcelli", ".stations", ".geodesy"),
)

LINK = re.compile(r"\]\((?!\w+:)([^)#]+)")
NAMED_BLOCK = re.compile(r"^```(\w+) (\S+)\n", re.MULTILINE)


def write(path, *parts):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(parts), "utf-8")


def toctree(pages, *options):
    return "\n".join(["```{toctree}", *options, "", *pages, "```", ""])


def gather_page(page, source):
    """Copy a page with the files that it links to, and caption the blocks that are files."""
    text = page.read_text("utf-8")
    for link in LINK.findall(text):
        if (file := (page.parent / link).resolve()).is_file() and file.suffix != ".md":
            copy = source / file.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
    text = NAMED_BLOCK.sub(r"```{code-block} \1\n:caption: \2\n\n", text)
    text = text.replace("](../README.md", "](../index.md")
    if page == ROOT / "README.md":
        parts = [toctree(v.split(), ":hidden:", f":caption: {k}") for k, v in CONTENTS.items()]
        write(source / "index.md", text, *parts)
    else:
        write(source / page.relative_to(ROOT), text)


def public_objects(module):
    """The functions and classes in a module's `__all__`, or else those that it defines."""
    own = [k for k, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    for name in sorted(getattr(module, "__all__", own), key=str.lower):
        value = getattr(module, name)
        if name[0] != "_" and (inspect.isclass(value) or inspect.isroutine(value)):
            yield name, value


def write_reference(folder):
    seen, names = set(), [f"obspy_caloi{suffix}" for suffix in MODULES]
    for module in map(import_module, names):
        title, summary = module.__name__, module.__doc__.splitlines()[0]
        parts = [title, "=" * len(title), f".. module:: {title}\n", summary.partition(" See ")[0]]
        for name, value in public_objects(module):
            if value not in seen:
                seen.add(value)
                kind = "class" if inspect.isclass(value) else "function"
                parts += [f"\n.. auto{kind}:: {name}", *["   :members:"] * (kind == "class")]
        write(folder / f"{title}.rst", *parts)
    lead = "What `help()` says of each. The [Reference](../docs/reference.md) is the short list.\n"
    write(folder / "index.md", "# Functions and classes\n", lead, toctree(names, ":maxdepth: 2"))


def build(site):
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "source"
        for pattern in ("*.md", "docs/*.md", "example_events/*/README.md"):
            for page in ROOT.glob(pattern):
                gather_page(page, source)
        lead = "`obspy-caloi examples DIR` copies these out, and `caloi.load_example` reads them.\n"
        examples = toctree(["example_events/*/README"], ":glob:", ":maxdepth: 1")
        write(source / "example_events.md", "# Example events\n", lead, examples)
        write_reference(source / "api")
        shutil.copytree(ROOT / "gallery", source / "scripts")
        for name in ("conf.py", "site.css"):
            shutil.copy(ROOT / "docs" / name, source)
        doctrees = str(Path(folder) / "doctrees")
        return build_main(["-q", "-W", "--keep-going", "-d", doctrees, str(source), str(site)])


if __name__ == "__main__":
    site = Path(sys.argv[1] if sys.argv[1:] else ROOT / "build" / "site").resolve()
    if not (status := build(site)):
        print(site / "index.html")
    sys.exit(status)
