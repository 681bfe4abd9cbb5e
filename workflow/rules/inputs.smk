"""Files into clean tables."""


rule timetable:
    message:
        "{wildcards.build}: read the GTFS feeds"
    input:
        unpack(launch.stage_inputs("timetable")),
    output:
        directory("results/{build}/stages/timetable"),
    params:
        settings=launch.stage_settings("timetable"),
        version=launch.stage_version("timetable"),
    log:
        "results/{build}/logs/timetable.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=15,
    run:
        from samp.stages.network import reading

        runner.run(reading.timetable, locals())


rule communities:
    message:
        "{wildcards.build}: read the communities"
    input:
        unpack(launch.stage_inputs("communities")),
    output:
        directory("results/{build}/stages/communities"),
    params:
        settings=launch.stage_settings("communities"),
        version=launch.stage_version("communities"),
    log:
        "results/{build}/logs/communities.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import reading

        runner.run(reading.communities, locals())


rule facilities:
    message:
        "{wildcards.build}: read the facilities"
    input:
        unpack(launch.stage_inputs("facilities")),
    output:
        directory("results/{build}/stages/facilities"),
    params:
        settings=launch.stage_settings("facilities"),
        version=launch.stage_version("facilities"),
    log:
        "results/{build}/logs/facilities.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import reading

        runner.run(reading.facilities, locals())


rule destinations:
    message:
        "{wildcards.build}: read the further destinations"
    input:
        unpack(launch.stage_inputs("destinations")),
    output:
        directory("results/{build}/stages/destinations"),
    params:
        settings=launch.stage_settings("destinations"),
        version=launch.stage_version("destinations"),
    log:
        "results/{build}/logs/destinations.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    run:
        from samp.stages.network import destinations

        runner.run(destinations.destinations, locals())


rule ridership:
    message:
        "{wildcards.build}: read the ridership"
    input:
        unpack(launch.stage_inputs("ridership")),
    output:
        directory("results/{build}/stages/ridership"),
    params:
        settings=launch.stage_settings("ridership"),
        version=launch.stage_version("ridership"),
    log:
        "results/{build}/logs/ridership.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    run:
        from samp.stages.network import reading

        runner.run(reading.ridership, locals())


rule streets:
    message:
        "{wildcards.build}: read the streets"
    input:
        unpack(launch.stage_inputs("streets")),
    output:
        directory("results/{build}/stages/streets"),
    params:
        settings=launch.stage_settings("streets"),
        version=launch.stage_version("streets"),
    log:
        "results/{build}/logs/streets.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=20,
    run:
        from samp.stages.network import reading

        runner.run(reading.streets, locals())
