"""Text as people type it: encodings, cells, numbers, dates and times of day.

In: a file or a cell. Out: numbered lines and values. It may import `core`.
"""
