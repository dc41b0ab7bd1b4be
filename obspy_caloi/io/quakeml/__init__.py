"""QuakeML, read and written an event at a time."""
