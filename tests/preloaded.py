"""What the fork server of `tests.forking` imports once, for all of its processes."""

import gc
import pkgutil
from importlib import import_module

import snakemake.cli  # noqa: F401

import samp.stages

for module in pkgutil.walk_packages(samp.stages.__path__, "samp.stages."):
    import_module(module.name)
gc.freeze()
