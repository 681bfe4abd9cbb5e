"""The files under raw/."""


rule download:
    message:
        "Fetch {output}"
    output:
        "raw/{download}",
    wildcard_constraints:
        download=launch.one_of(path.removeprefix("raw/") for path in launch.downloads),
    params:
        settings=launch.download,
    log:
        "raw/logs/{download}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=60,
    run:
        from samp.stages.network import raw

        runner.run(raw.download, locals())


rule generate:
    message:
        "Generate the raw files of a small city"
    output:
        expand("raw/{{generated}}/{file}", file=launch.generated_files),
    wildcard_constraints:
        generated=launch.one_of(launch.generated),
    params:
        settings="null",
    log:
        "raw/logs/{generated}/generate.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    run:
        from samp.stages.network import raw

        runner.run(raw.generate, locals())
