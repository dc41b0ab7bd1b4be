"""One module declares each command: `declare(command)`, and `PLACE`, its order in `--help`.

All are imported for `--help`, so they import nothing heavy.
"""
