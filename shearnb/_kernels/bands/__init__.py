"""The bands: their windows, and the real transforms along each axis.

Start with `passes`, which calls the others. Here a panel holds 2 · lanes real *lines*, half as its
real parts and half as its imaginary parts, and a *block* is 2 · lanes rows. The terms orbit,
envelope, share and part are defined in `_bands.design`.
"""
