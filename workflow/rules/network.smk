"""Tables into the network."""


rule clusters:
    message:
        "{wildcards.build}: cluster the stops"
    input:
        unpack(launch.stage_inputs("clusters")),
    output:
        directory("results/{build}/stages/clusters"),
    params:
        settings=launch.stage_settings("clusters"),
        version=launch.stage_version("clusters"),
    log:
        "results/{build}/logs/clusters.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import building

        runner.run(building.clusters, locals())


rule lines:
    message:
        "{wildcards.build}: build the lines"
    input:
        unpack(launch.stage_inputs("lines")),
    output:
        directory("results/{build}/stages/lines"),
    params:
        settings=launch.stage_settings("lines"),
        version=launch.stage_version("lines"),
    log:
        "results/{build}/logs/lines.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import building

        runner.run(building.lines, locals())


rule walking:
    message:
        "{wildcards.build}: link the stops on foot"
    input:
        unpack(launch.stage_inputs("walking")),
    output:
        directory("results/{build}/stages/walking"),
    params:
        settings=launch.stage_settings("walking"),
        version=launch.stage_version("walking"),
    log:
        "results/{build}/logs/walking.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import building

        runner.run(building.walking, locals())


rule access_arcs:
    message:
        "{wildcards.build}: link communities and facilities to stops"
    input:
        unpack(launch.stage_inputs("access_arcs")),
    output:
        directory("results/{build}/stages/access_arcs"),
    params:
        settings=launch.stage_settings("access_arcs"),
        version=launch.stage_version("access_arcs"),
    log:
        "results/{build}/logs/access_arcs.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import building

        runner.run(building.access_arcs, locals())


rule demand:
    message:
        "{wildcards.build}: estimate the trips between stops"
    input:
        unpack(launch.stage_inputs("demand")),
    output:
        directory("results/{build}/stages/demand"),
    params:
        settings=launch.stage_settings("demand"),
        version=launch.stage_version("demand"),
    log:
        "results/{build}/logs/demand.log",
    threads: 2
    resources:
        mem_mb=3000,
        runtime=10,
    run:
        from samp.stages.network import building

        runner.run(building.demand, locals())


rule express:
    message:
        "{wildcards.build}: propose express runs"
    input:
        unpack(launch.stage_inputs("express")),
    output:
        directory("results/{build}/stages/express"),
    params:
        settings=launch.stage_settings("express"),
        version=launch.stage_version("express"),
    log:
        "results/{build}/logs/express.log",
    threads: 2
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import building

        runner.run(building.express, locals())


rule artificial:
    message:
        "{wildcards.build}: generate the artificial network"
    input:
        unpack(launch.stage_inputs("artificial")),
    output:
        directory("results/{build}/stages/artificial"),
    params:
        settings=launch.stage_settings("artificial"),
        version=launch.stage_version("artificial"),
    log:
        "results/{build}/logs/artificial.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import building

        runner.run(building.artificial, locals())


rule assemble:
    message:
        "{wildcards.build}: write the network"
    input:
        unpack(launch.stage_inputs("network")),
    output:
        directory("results/{build}/network"),
    params:
        settings=launch.stage_settings("network"),
        version=launch.stage_version("network"),
    log:
        "results/{build}/logs/network.log",
    threads: 2
    resources:
        mem_mb=2000,
        runtime=5,
    run:
        from samp.stages.network import building

        runner.run(building.assemble, locals())
