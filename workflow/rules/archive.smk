rule archive:
    """Write the zip for a deposit. Ask for it by name: `snakemake --cores 1 archive`."""
    input:
        RUN.checked,
    output:
        str(RUN.results / "archive.zip"),
    log:
        RUN.log("archive"),
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources("archive"),
    params:
        **RUN.params,
    shell:
        JOB
