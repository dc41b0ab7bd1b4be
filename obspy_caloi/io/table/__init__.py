"""Our own tables (format CALOI): delimited text, printed pages and workbooks; and the ISC's CSV.

In: a `Source`. Out: events or stations; and back. It may import `stations`, `events`, `text` and
`core`. A bulletin goes through these modules in turn:

    opening     plain table or printed page (`pages`)?
    header      finds the header, by the words in `headings` and the rules in `columns`
    rows        cells by column, with ditto marks and the lines above the header filled in
    grouping    gives each row its event
    survey      a first pass, for what only the whole file can tell
    event_rows  one event's rows as readings with absolute times
    bulletin    the event's record for the builder, from `origins`, `picks` and `amplitudes`
    accounting  the rows that gave nothing, for the ledger
"""
