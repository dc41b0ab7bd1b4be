"""Printed pages, typed or pasted as they stand.

In: lines of titles, headers, rows and notes. Out: the rows of a bulletin table, each with the date
and origin that its title gives. A page is held in memory, and goes through these modules in turn:

    files    joins the files over which an earthquake runs
    scan     sorts the lines, with `ocr` for their markup and `titles` for those of prose
    layouts  cuts a row under a header, by place or by its `words`; `phrases` cuts one without
    page     completes the rows, with `summary` and `notes` for what only the Summary prints
    checks   has them proof-read
"""
