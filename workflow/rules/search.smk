"""Searches. Their checkpoints are no declared outputs, so a failed job keeps them."""


rule solve:
    message:
        "{wildcards.study}: find and check the plan for {wildcards.scenario}"
    input:
        unpack(launch.scenario_inputs),
    output:
        "results/{study}/stages/plans/{scenario}.json",
    params:
        settings=lambda w: launch.text(launch.study(w).scenarios[w.scenario].settings),
        version=launch.task_version(launch.scenario_inputs),
    log:
        "results/{study}/logs/solve/{scenario}.log",
    threads: 8
    resources:
        mem_mb=4000,
        runtime=120,
    run:
        from samp.stages.plans import searching

        runner.run(searching.solve, locals())


rule point:
    message:
        "{wildcards.study}: solve the sweep point {wildcards.key}"
    input:
        unpack(launch.point_inputs),
    output:
        "results/{study}/stages/points/{key}.json",
    params:
        settings=lambda w: launch.text(launch.study(w).points[w.key].settings),
        version=launch.task_version(launch.point_inputs),
    log:
        "results/{study}/logs/point/{key}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    run:
        from samp.stages.plans import searching

        runner.run(searching.point, locals(), apart=len(launch.study(wildcards).points) > 1)


rule case:
    message:
        "{wildcards.study}: test the plan with {wildcards.case}"
    input:
        unpack(launch.case_inputs),
        home=lambda w: launch.study(w).build.path("network"),
    output:
        "results/{study}/stages/cases/{case}.json",
    params:
        settings=lambda w: launch.text(launch.study(w).cases[w.case].settings),
        version=launch.task_version(launch.case_inputs),
    log:
        "results/{study}/logs/case/{case}.log",
    threads: 8
    resources:
        mem_mb=4000,
        runtime=60,
    run:
        from samp.stages.plans import searching

        runner.run(searching.case, locals())


rule curve:
    message:
        "{wildcards.study}: trace the gain against {wildcards.limit}"
    input:
        unpack(launch.curve_inputs),
    output:
        "results/{study}/stages/curves/{limit}.json",
    params:
        settings=launch.curve,
        version=launch.task_version(launch.curve_inputs),
    log:
        "results/{study}/logs/curve/{limit}.log",
    threads: 8
    resources:
        mem_mb=4000,
        runtime=120,
    run:
        from samp.stages.plans import searching

        runner.run(searching.curve, locals())
