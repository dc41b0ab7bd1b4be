"""Say what was done: a methods paragraph, with its references, from what the results record.

In: events, as they were solved or as they were read back. Out: text. See docs/publishing.md.

    counts       what one event records, as counts that can be added up
    sentences    the paragraph, a step of the work at a time
    references   the works that it may cite, as text and as BibTeX

To cite something new, add it to `references.WORKS`. A sentence then calls `cite("Author 1999")`,
and so does any result that names the work in that form, such as a relation or a model.
"""

from .counts import counts_of
from .references import Reference
from .writer import MethodsText, MethodsWriter, methods

__all__ = ["MethodsText", "MethodsWriter", "Reference", "counts_of", "methods"]
