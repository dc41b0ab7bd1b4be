"""QuakeML, an event at a time."""
