"""The commands report and examples."""

from argparse import Namespace
from pathlib import Path

from ..core.atomic import atomic_write
from ..core.errors import CaloiError
from ..example_data import examples_folder
from .runner import Run, check_output
from .terminal import say, with_progress


def report(arguments: Namespace) -> int:
    """Pages for a catalogue as it stands."""
    files = Run(arguments, [arguments.catalog], writes="folder")
    events = with_progress(files.bulletins, unit="pages")
    say(f"Wrote {files.write_report(events, arguments.output, history=arguments.history)}.")
    return files.status()


def examples(arguments: Namespace) -> int:
    """Copy the example events, and never over a file that the user has changed."""
    check_output(arguments.directory, folder=True)
    source = examples_folder()
    copies = {
        Path(arguments.directory) / path.relative_to(source): path.read_bytes()
        for path in sorted(source.rglob("*"))
        if path.suffix in (".csv", ".txt", ".md")
    }
    for target, content in copies.items():
        if target.exists() and target.read_bytes() != content:
            raise CaloiError(f"{target} differs from the example. Move it, or give another folder.")
    for target, content in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(target) as stream:
            stream.write(content)
        say(str(target))
    return 0
