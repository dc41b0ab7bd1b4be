"""What the package stores in an ObsPy Event, and how it is found again.

It reads and writes `extra`, ids and comments, and computes nothing. It may import `core` and
`geodesy`.
"""
