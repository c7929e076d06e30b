checkpoint end_round:
    """Under plain Snakemake, the next round is planned once this one's jobs have ended."""
    input:
        RUN.round_inputs,
    output:
        touch(RUN.marker("round.all.{hash}")),
    log:
        RUN.log("round.all.{hash}"),
    localrule: True


rule check_results:
    """Once a fresh plan is empty: fail if a point or a figure failed, now that all else is written."""
    input:
        RUN.rounds,
    output:
        RUN.checked,
    log:
        RUN.log("check"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        runtime=5,
        mem_mb=500,
    params:
        **RUN.params,
    shell:
        JOB
