"""Plans into tables, figures, pages and feeds."""


rule tables:
    message:
        "{wildcards.study}: tabulate {wildcards.scenario}"
    input:
        unpack(launch.outcome_inputs),
    output:
        "results/{study}/{scenario}/summary.json",
        expand("results/{{study}}/{{scenario}}/{table}.csv", table=launch.tables),
        "results/{study}/{scenario}/tables.xlsx",
    params:
        settings=launch.pages,
        version=launch.version,
    log:
        "results/{study}/logs/tables/{scenario}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.tables, locals())


rule report:
    message:
        "{wildcards.study}: draw the maps and the report for {wildcards.scenario}"
    input:
        unpack(launch.report_inputs),
        unpack(launch.outcome_inputs),
    output:
        "results/{study}/{scenario}/report.html",
        directory("results/{study}/{scenario}/maps"),
    params:
        settings=launch.pages,
        version=launch.version,
    log:
        "results/{study}/logs/report/{scenario}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.report, locals())


rule layers:
    message:
        "{wildcards.study}: write {wildcards.scenario} as a GeoPackage"
    input:
        unpack(launch.outcome_inputs),
    output:
        "results/{study}/{scenario}/layers.gpkg",
    params:
        settings="null",
        version=launch.version,
    log:
        "results/{study}/logs/layers/{scenario}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.layers, locals())


rule feeds:
    message:
        "{wildcards.study}: write {wildcards.scenario} as GTFS"
    input:
        unpack(launch.feed_inputs),
    output:
        directory("results/{study}/{scenario}/gtfs"),
    params:
        settings=lambda w: launch.text(launch.study(w).build.settings("planning")),
        version=launch.version,
    log:
        "results/{study}/logs/feeds/{scenario}.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.feeds, locals())


rule sweep_table:
    message:
        "{wildcards.study}: tabulate the sweep {wildcards.sweep}"
    input:
        plans=lambda w: [run["plan"] for run in launch.study(w).sweeps[w.sweep]],
    output:
        directory("results/{study}/sweeps/{sweep}"),
    params:
        settings=lambda w: launch.text(launch.study(w).sweeps[w.sweep]),
        version=launch.version,
    log:
        "results/{study}/logs/sweep_table/{sweep}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.sweep_table, locals())


rule curve_table:
    message:
        "{wildcards.study}: tabulate the trade-off curves"
    input:
        unpack(launch.curves),
    output:
        directory("results/{study}/curves"),
    params:
        settings="null",
        version=launch.version,
    log:
        "results/{study}/logs/curve_table.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.curve_table, locals())


rule robustness_table:
    message:
        "{wildcards.study}: tabulate the robustness cases"
    input:
        plan=lambda w: launch.study(w).plan(launch.study(w).config.robustness.scenario),
        cases=launch.cases,
    output:
        directory("results/{study}/robustness"),
    params:
        settings="null",
        version=launch.version,
    log:
        "results/{study}/logs/robustness_table.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.robustness_table, locals())


rule reproduction:
    message:
        "{wildcards.study}: set the results beside the published ones"
    input:
        unpack(launch.index_inputs),
        published=launch.published,
    output:
        directory("results/{study}/reproduction"),
    params:
        settings="null",
        version=launch.version,
    log:
        "results/{study}/logs/reproduction.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.reproduction, locals())


rule index:
    message:
        "{wildcards.study}: compare the scenarios"
    input:
        unpack(launch.index_inputs),
    output:
        "results/{study}/index.html",
    params:
        settings=launch.pages,
        version=launch.version,
    log:
        "results/{study}/logs/index.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.outputs import writing

        runner.run(writing.index, locals())
