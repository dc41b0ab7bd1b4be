"""The files of other location and picking programs, one module a format.

In: a `Source`. Out: events or listed stations. A reader cuts lines into values with `lines`, and
hands them to `events.Record` or `stations.station_list`, which build the result.
"""
