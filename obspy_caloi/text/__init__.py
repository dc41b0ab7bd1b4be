"""Text as people type it: encodings, cells, numbers, dates and times of day.

In: a file, a DataFrame or a cell. Out: numbered lines and values.
It may import `core`.
"""
