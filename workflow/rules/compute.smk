rule theory:
    """Solve a batch of deterministic units, and add them to the store."""
    output:
        RUN.marker("theory.{subject}.{hash}"),
    log:
        RUN.log("theory.{subject}.{hash}"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources("theory"),
    params:
        **RUN.params,
    shell:
        ROUND_JOB


rule simulate:
    """Simulate a batch of replicates, and add them to the store."""
    output:
        RUN.marker("simulate.{subject}.{hash}"),
    log:
        RUN.log("simulate.{subject}.{hash}"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources("simulate"),
    params:
        **RUN.params,
    shell:
        ROUND_JOB


rule fit_tracks:
    """Read tracking files, fit the animals that are new, and write their datasets, tables and figures."""
    output:
        RUN.marker("fit.{subject}.{hash}"),
    log:
        RUN.log("fit.{subject}.{hash}"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources("fit"),
    params:
        **RUN.params,
    shell:
        ROUND_JOB
