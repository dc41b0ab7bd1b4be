"""A static HTML report that opens offline: an index, and a page for each event and station.

In: events, one at a time, with station lists and a station history if there are any. Out: a folder
of files. It may import every stage but `cli`.

The words come from `tables`, `readings` and `doubts`, and the drawings from the charts of
`figures`, by way of `svg`. Both are plain text until `templates/` puts them in a page, escaped.
Workers make the events' pages (`event_page`); `site` joins them, and adds the pages of the whole.
"""

from .site import write_report

__all__ = ["write_report"]
