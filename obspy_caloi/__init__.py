"""Turn earthquake bulletins into QuakeML."""
