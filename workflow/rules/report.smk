rule draw_figures:
    """Draw the figures of some studies."""
    input:
        RUN.after("draw"),
    output:
        RUN.marker("draw.{subject}.{hash}"),
    log:
        RUN.log("draw.{subject}.{hash}"),
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources("draw"),
    params:
        **RUN.params,
    shell:
        ROUND_JOB


rule write_report:
    """Write report.html. If little else is left to derive, this one job does that first."""
    input:
        RUN.after("report"),
    output:
        RUN.marker("report.{subject}.{hash}"),
    log:
        RUN.log("report.{subject}.{hash}"),
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources("report"),
    params:
        **RUN.params,
    shell:
        ROUND_JOB


rule show_figures:
    """Tell Snakemake's own --report of the figures that draw_figures has drawn. It is never run."""
    output:
        report(
            directory(RUN.previews),
            patterns=["{figure}.png"],
            caption="caption.rst",
            category="{subject}",
            labels={"figure": "{figure}"},
        ),
    params:
        caption=lambda wildcards: RUN.captions(wildcards),
