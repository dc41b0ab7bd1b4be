"""Printed pages, typed or pasted as they stand.

In: lines of titles, headers, rows and notes. Out: the rows of a bulletin table, each with the date
and origin that its title gives. A page is held in memory.
"""
