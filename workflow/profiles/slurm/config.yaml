# epiroam run CONFIG --profile slurm
# snakemake --configfile CONFIG --profile workflow/profiles/slurm
#
# Partition, account, QOS and job length are set in the config's `cluster` section. To change more, copy this folder.
executor: slurm
jobs: 100
keep-going: true
rerun-incomplete: true
latency-wait: 60
# The seconds between two looks at the queue. They grow up to sixfold while nothing changes.
slurm-init-seconds-before-status-checks: 5
