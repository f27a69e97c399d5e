"""FFTs across the lanes of a register, and the panels that they work on."""
