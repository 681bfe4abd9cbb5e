"""Every rule runs this. The rule's name picks its function in `samp.stages`."""

from samp.stages.job import run

smk = snakemake  # type: ignore[name-defined]  # noqa: F821
run(
    smk.rule,
    dict(smk.input.items()),
    list(smk.output),
    smk.params.settings,
    smk.threads,
    smk.log[0],
)
