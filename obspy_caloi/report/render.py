"""Fill the templates. Every value is escaped there, so that users' text stays text."""

import re
from functools import cache

import jinja2

from ..version import __version__

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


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


def render(template: str, **values: object) -> bytes:
    """A whole document, which refers to nothing outside the report."""
    text = _environment().get_template(template).render(values)
    return _UNPRINTABLE.sub("\ufffd", text).encode()
