rule assemble_study:
    """Write the datasets and tables of some studies from the store."""
    input:
        RUN.after("assemble"),
    output:
        RUN.marker("assemble.{subject}.{hash}"),
    log:
        RUN.log("assemble.{subject}.{hash}"),
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources("assemble"),
    params:
        **RUN.params,
    shell:
        ROUND_JOB
