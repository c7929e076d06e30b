"""Private. What is missing, what it costs, and how it is packed into jobs.

It reads the store's indexes and writes only under `_work`. It computes no point, and imports neither Numba,
Matplotlib, Zarr nor xarray. `rounds` calls `plan`, which goes two ways:

- Work to compute: `wants` (a study's keys), `survey` (those not stored), `costs`, `packing` and `batches`.
- Output to derive: `steps` and `tracks` (what is not current, by its `receipts`), and `bundling`.

`jobs`, `manifests`, `ledger` and `workspace` are what lies on disk during a run.
"""
