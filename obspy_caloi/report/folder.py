"""The report's folder: write into it, and clear away an earlier report but no file of the user's.

A page is the report's if it says that it was written under the very name that it has, so a copy
that the user keeps under another name is safe. The first releases' pages do not say so, and are
known by the links of their index. A picture is the report's if one of its pages links to it.
"""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ..core.atomic import atomic_write
from ..core.errors import CaloiError, warn

_FIXED_NAMES = (
    *("index.html", "doubtful.html", "key.html", "methods.html", "relocation.html"),
    "map.png",
)
_SUBFOLDERS = ("events", "stations")
_FOOTER = b"<footer>obspy_caloi "
_OWN_NAME = re.compile(rb'<meta name="obspy-caloi-file" content="([^"]*)">')
_LINK = re.compile(rb' (?:href|src)="([a-z0-9/-]+\.(?:html|png))"')


def _page(path: Path) -> bytes:
    """The content of a page that this package made; of any other file, nothing."""
    try:
        content = path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""
    return content if _FOOTER in content else b""


def _links(page: bytes) -> set[str]:
    return {link.decode() for link in _LINK.findall(page)}


def _own_files(folder: Path, pages: Iterable[Path]) -> Iterator[str]:
    """Those of the pages that are an earlier report's, and their pictures, named from `folder`."""
    listed = _links(_page(folder / "index.html")) | {"index.html"}
    for path in pages:
        name, content = path.relative_to(folder).as_posix(), _page(path)
        stated = _OWN_NAME.search(content)
        if stated[1] == os.fsencode(name) if stated else content and name in listed:
            yield name
            place = name.removesuffix(path.name)
            yield from (place + link for link in _links(content) if link.endswith(".png"))


def check_folder(directory: str | os.PathLike[str]) -> None:
    """Refuse a folder in which a report would replace a file of the user's own."""
    folder = Path(directory)
    own = set(_own_files(folder, (folder / name for name in _FIXED_NAMES)))
    for name in _FIXED_NAMES:
        if name not in own and (folder / name).is_file():
            raise CaloiError(
                f"{folder / name} is no part of an earlier report, and the new one would replace "
                "it. Move it, or give another folder."
            )


def _unwritable(path: Path, error: OSError) -> CaloiError:
    return CaloiError(f"{path}: {error.strerror}. Give a folder that can be written.")


class Folder:
    """A folder that is made if need be, and that knows which of its files are out of date."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self.path = Path(directory)
        try:
            check_folder(self.path)
            (self.path / "events").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise _unwritable(self.path, error) from None
        pages = (page for sub in ("", *_SUBFOLDERS) for page in (self.path / sub).glob("*.html"))
        self._stale = set(_own_files(self.path, pages))

    def write(self, files: Iterable[tuple[str, bytes]]) -> None:
        """Write each file whole, by its name from the folder."""
        for name, content in files:
            path = self.path / name
            try:
                path.parent.mkdir(exist_ok=True)
                with atomic_write(path) as stream:
                    stream.write(content)
            except OSError as error:
                raise _unwritable(path, error) from None
            self._stale.discard(name)

    def remove_stale(self, keep: Iterable[str]) -> None:
        """Remove what an earlier report had and this one has not. `keep` is yet to be written."""
        self._stale.difference_update(keep)
        # Pictures go first, for without its page a picture is no longer known as the report's.
        for name in sorted(self._stale, key=lambda name: (name.endswith(".html"), name)):
            try:
                (self.path / name).unlink(missing_ok=True)
            except OSError as error:
                warn(f"{self.path / name} is of an earlier report: {error.strerror}. Delete it.")
        if any(name.startswith("stations/") for name in self._stale):
            with suppress(OSError):  # It still holds pages, or files of the user's.
                (self.path / "stations").rmdir()
