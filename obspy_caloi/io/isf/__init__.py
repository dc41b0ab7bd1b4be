"""ISF and IMS1.0 bulletins, as the ISC serves them (format CALOI_ISF)."""
