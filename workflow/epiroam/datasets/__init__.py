"""Private. From the store to `data.zarr`, and back to the user. It reads the store and never adds to it."""
