"""Plans into tables, figures, pages and feeds."""


rule tables:
    message:
        "{wildcards.study}: tabulate {wildcards.scenario}"
    input:
        unpack(launch.outcome_inputs),
    output:
        "results/{study}/{scenario}/summary.json",
        expand("results/{{study}}/{{scenario}}/{file}", file=launch.table_files),
    params:
        settings="null",
    log:
        "results/{study}/logs/tables/{scenario}.log",
    benchmark:
        "results/{study}/logs/tables/{scenario}.tsv"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    script:
        STAGE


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
        settings=launch.wording,
    log:
        "results/{study}/logs/report/{scenario}.log",
    benchmark:
        "results/{study}/logs/report/{scenario}.tsv"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    script:
        STAGE


rule layers:
    message:
        "{wildcards.study}: write {wildcards.scenario} as a GeoPackage"
    input:
        unpack(launch.outcome_inputs),
    output:
        "results/{study}/{scenario}/layers.gpkg",
    params:
        settings="null",
    log:
        "results/{study}/logs/layers/{scenario}.log",
    benchmark:
        "results/{study}/logs/layers/{scenario}.tsv"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    script:
        STAGE


rule feeds:
    message:
        "{wildcards.study}: write {wildcards.scenario} as GTFS"
    input:
        network="results/{study}/network",
        plan="results/{study}/stages/plans/{scenario}.json",
        timetable="results/{study}/stages/timetable",
    output:
        directory("results/{study}/{scenario}/gtfs"),
    params:
        settings=lambda w: launch.text(launch.study(w).build.settings("timetable")),
    log:
        "results/{study}/logs/feeds/{scenario}.log",
    benchmark:
        "results/{study}/logs/feeds/{scenario}.tsv"
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    script:
        STAGE


rule sweep_table:
    message:
        "{wildcards.study}: tabulate the sweep {wildcards.sweep}"
    input:
        plans=lambda w: [run["plan"] for run in launch.study(w).sweeps[w.sweep]],
    output:
        directory("results/{study}/sweeps/{sweep}"),
    params:
        settings=lambda w: launch.text(launch.study(w).sweeps[w.sweep]),
    log:
        "results/{study}/logs/sweep_table/{sweep}.log",
    benchmark:
        "results/{study}/logs/sweep_table/{sweep}.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    script:
        STAGE


rule curve_table:
    message:
        "{wildcards.study}: tabulate the trade-off curves"
    input:
        user_cost="results/{study}/stages/curves/user_cost.json",
        moved="results/{study}/stages/curves/moved.json",
    output:
        directory("results/{study}/curves"),
    params:
        settings="null",
    log:
        "results/{study}/logs/curve_table.log",
    benchmark:
        "results/{study}/logs/curve_table.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    script:
        STAGE


rule robustness_table:
    message:
        "{wildcards.study}: tabulate the robustness cases"
    input:
        plan=lambda w: launch.study(w).plan(launch.study(w).config.robustness.scenario),
        cases=lambda w: [f"results/{w.study}/stages/cases/{c}.json" for c in launch.study(w).cases],
    output:
        directory("results/{study}/robustness"),
    params:
        settings="null",
    log:
        "results/{study}/logs/robustness_table.log",
    benchmark:
        "results/{study}/logs/robustness_table.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    script:
        STAGE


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
    log:
        "results/{study}/logs/reproduction.log",
    benchmark:
        "results/{study}/logs/reproduction.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    script:
        STAGE


rule index:
    message:
        "{wildcards.study}: compare the scenarios"
    input:
        unpack(launch.index_inputs),
    output:
        "results/{study}/index.html",
    params:
        settings=launch.index,
    log:
        "results/{study}/logs/index.log",
    benchmark:
        "results/{study}/logs/index.tsv"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    script:
        STAGE
