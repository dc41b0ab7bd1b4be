"""Read the pages of a report."""

import lxml.html


def parse(path):
    return lxml.html.fromstring(path.read_text(encoding="utf-8"))


def pages(index):
    return [index.parent / link for link in parse(index).xpath('//table[@id="events"]//a/@href')]


def table_with(page, heading):
    (table,) = parse(page).xpath(f'//table[.//th = "{heading}"]')
    header = table.xpath(".//th/text()")
    rows = ([cell.text_content() for cell in row] for row in table.xpath("tbody/tr"))
    return [dict(zip(header, row, strict=True)) for row in rows]


def figures_on(page):
    """The ids of its drawings, and the descriptions of its pictures."""
    return set(parse(page).xpath("//figure/@id | //img/@alt"))
