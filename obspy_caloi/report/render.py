"""Fill the templates. Every value is escaped there, so that users' text stays text."""

import re
from collections.abc import Mapping
from functools import cache

import jinja2

from ..version import __version__

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_SLOT = re.compile(rb"<!--slot ([a-z0-9 ]+)-->")
"""What a template leaves for `fill`. No text of a user's can be one, since its < is escaped."""


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals["version"] = __version__
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def fragment(template: str, **values: object) -> bytes:
    """A template with its values, in UTF-8."""
    text = _environment().get_template(template).render(values)
    return _UNPRINTABLE.sub("\ufffd", text).encode()


def render(template: str, file: str, **values: object) -> bytes:
    """A whole page, which refers to nothing outside the report. `file` is its name from there."""
    return fragment(template, file=file, root="../" * file.count("/"), **values)


def fill(page: bytes, slots: Mapping[str, bytes]) -> bytes:
    """Put in what the worker of one event cannot know: its neighbours, its stations' files."""
    return _SLOT.sub(lambda slot: slots[slot[1].decode()], page)
