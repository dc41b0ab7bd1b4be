"""SEISAN's Nordic format, in its older layout and as Nordic2."""
