"""The bands: their windows, and the real transforms down each axis."""
