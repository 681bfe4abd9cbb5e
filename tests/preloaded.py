"""What the fork server of `tests.forking` imports once, for all of its processes."""

import gc
import pkgutil
from importlib import import_module

import numpy as np
import snakemake.cli  # noqa: F401

import samp.cli.serve
import samp.stages
from samp.timetable.kernels.times import times_by_row

for module in pkgutil.walk_packages(samp.stages.__path__, "samp.stages."):
    import_module(module.name)
times_by_row(np.zeros(1, np.int64), np.zeros(1, np.int64), 1)  # the first kernel starts numba up
gc.freeze()
gc.set_threshold(50_000)
