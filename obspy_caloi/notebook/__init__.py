"""Results as tables for pandas.

In: Events, the outcomes of a batch, or stations. Out: a DataFrame. It may import `batch` and all
below it. pandas is imported only when a table is made.
"""

from .frames import to_dataframe

__all__ = ["to_dataframe"]
