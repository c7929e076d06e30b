"""Private. What is missing, what it costs, and how it is packed into jobs.

It reads the store's indexes and writes only under `_work`. It computes no point, and imports neither Numba,
Matplotlib, Zarr nor xarray.
"""
