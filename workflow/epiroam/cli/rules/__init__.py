"""Private. What runs inside Snakemake: the functions behind the Snakefile, and the job behind each rule."""
