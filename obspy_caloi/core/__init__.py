"""What every stage needs: errors, array types, phase names, safe writing and workers.

It knows nothing of events, and imports nothing else of the package.
"""
