"""Private. Where jobs go, and SLURM: its limits, its queue, and jobs that it loses."""
