"""`methods`: the paragraph and its references."""

from collections import Counter
from collections.abc import Iterable

from obspy.core.event import Catalog, Event

from ..events.lookup import each_event
from .counts import Counts, counts_of
from .references import Reference
from .sentences import Sentences


class MethodsText(str):
    """The methods paragraph and the list of its references, as one text.

    Attributes
    ----------
    paragraph : str
    references : tuple of Reference
        In the order of the alphabet.
    bibtex : str
        The same, for a .bib file.

    Examples
    --------
    >>> methods(Catalog()).references
    ()
    """

    paragraph: str
    references: tuple[Reference, ...]
    bibtex: str


class MethodsWriter:
    """`methods` for events that come one at a time. It keeps only counts.

    Examples
    --------
    >>> writer = MethodsWriter()
    >>> writer.add(Event())
    >>> writer.text()
    'The catalogue has 1 event, and records no result of obspy_caloi.'
    """

    def __init__(self) -> None:
        self._counts: Counts = Counter()

    def add(self, event: Event | Counts) -> None:
        """Count an event, or what `counts_of` made of it in another process."""
        self._counts.update(event if isinstance(event, Counter) else counts_of(event))

    def text(self) -> MethodsText:
        """The paragraph for the events so far."""
        sentences = Sentences(self._counts)
        paragraph = " ".join(f"{sentence}." for sentence in sentences)
        references = sentences.cite.references
        lines = list(map(str, references))
        lines += [f"[To be added: {name}.]" for name in sorted(sentences.cite.unknown)]
        text = MethodsText("\n".join([paragraph, "", "References", *lines]) if lines else paragraph)
        text.paragraph, text.references = paragraph, references
        text.bibtex = "\n".join(reference.bibtex for reference in references)
        return text


def methods(catalog: Catalog | Event | Iterable[Event]) -> MethodsText:
    """Write the methods paragraph of a paper, from what the results themselves record.

    It gives the version, the methods, the models and priors, your decisions, and the counts. It
    is a draft to edit: add where the bulletins came from, and credit them.

    Parameters
    ----------
    catalog : Catalog, Event or iterable of Event
        As this package left it, or read back from QuakeML. Other formats keep less.

    Returns
    -------
    str
        The paragraph, and the full references below it. It also has the attributes `paragraph`,
        `references` and `bibtex`.

    Raises
    ------
    CaloiError
        If `catalog` holds anything but events.

    Examples
    --------
    >>> import obspy_caloi as caloi
    >>> catalog, inventory = caloi.load_example("lake_constance_1935")
    >>> origin = caloi.locate(catalog[0], inventory, "radical-axis")
    >>> [reference.short for reference in caloi.methods(catalog).references]
    ['Beyreuther et al. 2010', 'Caloi 1941']
    """
    writer = MethodsWriter()
    for event in each_event(catalog):
        writer.add(event)
    return writer.text()
