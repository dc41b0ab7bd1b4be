"""The formats that ObsPy reads and writes itself, and the mending that they need."""
