"""Raw files to plans and reports. With no --configfile, the Chicago study."""

from samp.stages.workflow.launch import Launch
from samp.stages.workflow.runner import Runner

launch = Launch(
    configfiles=workflow.overwrite_configfiles,
    overrides=workflow.config_settings.config,
    targets=lambda: workflow.dag_settings.targets,
    default=f"{workflow.basedir}/config/chicago.yaml",
)
runner = Runner(workflow, launch.incomplete)


wildcard_constraints:
    study=launch.one_of(launch.studies),
    build=launch.one_of(launch.builds),
    scenario=launch.one_of(name for study in launch.studies.values() for name in study.scenarios),


rule all:
    default_target: True
    input:
        launch.everything(),


rule network:
    input:
        launch.networks(),


rule curves:
    input:
        launch.with_report("curves"),


rule robustness:
    input:
        launch.with_report("robustness"),


include: "workflow/rules/raw.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/network.smk"
include: "workflow/rules/search.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/outputs.smk"


onstart:
    runner.start(launch.studies)
    launch.keep_replaced_downloads()


onsuccess:
    runner.finish()


onerror:
    runner.finish()
