# The libraries that epiroam's jobs use, for conda or mamba. The package itself comes from the checkout.
name: epiroam
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pip
  - pip:
      - jinja2==3.1.6
      - markupsafe==3.0.4
      - matplotlib==3.11.2
      - numba==0.68.1
      - numcodecs==0.16.6
      - numpy==2.4.6
      - pandas==3.1.2
      - pillow==13.0.0
      - platformdirs==4.16.0
      - plotly==7.1.0
      - psutil==7.2.2
      - pydantic==2.14.4
      - pygments==2.21.0
      - pyproj==3.7.2
      - pyyaml==6.0.5
      - rasterio==1.4.4
      - rich==15.0.0
      - scipy==1.17.1
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - threadpoolctl==3.8.0
      - typer==0.29.5
      - xarray==2026.9.0
      - zarr==3.1.6
