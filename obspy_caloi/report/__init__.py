"""A static HTML report that opens offline: an index, and a page for each event."""

from .site import write_report

__all__ = ["write_report"]
