"""Timetables through the router."""


rule today:
    message:
        "{wildcards.build}: route today's timetable"
    input:
        unpack(launch.stage_inputs("today")),
    output:
        directory("results/{build}/stages/today"),
    params:
        settings=launch.stage_settings("today"),
        version=launch.stage_version("today"),
    log:
        "results/{build}/logs/today.log",
    threads: 2
    resources:
        mem_mb=4000,
        runtime=20,
    run:
        from samp.stages.network import today

        runner.run(today.route_today, locals())


rule check:
    message:
        "{wildcards.study}: route the timetable of {wildcards.scenario}"
    input:
        unpack(launch.destination_inputs),
        gtfs="results/{study}/{scenario}/gtfs",
        today="results/{study}/stages/today",
        network="results/{study}/network",
        plan="results/{study}/stages/plans/{scenario}.json",
    output:
        directory("results/{study}/stages/checks/{scenario}"),
    params:
        settings=lambda w: launch.text(launch.study(w).build.settings("today")),
        version=launch.version,
    log:
        "results/{study}/logs/check/{scenario}.log",
    threads: 2
    resources:
        mem_mb=4000,
        runtime=20,
    run:
        from samp.stages.outputs import checking

        runner.run(checking.check, locals())
