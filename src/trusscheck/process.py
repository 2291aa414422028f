"""Settings for a process that runs nothing but trusscheck. A host program keeps its own."""

import gc
import os
import sys

ONE_THREAD = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def own_process() -> None:
    for name in ONE_THREAD:  # the matrices are small, and threads only get in each other's way
        os.environ.setdefault(name, "1")
    gc.set_threshold(100_000)  # exact arithmetic makes many objects, and hardly any cycles
    # anaStruct goes without its plots if this import fails, and then it does not load pyplot.
    sys.modules.setdefault("anastruct.fem.plotter.mpl", None)  # type: ignore[arg-type]
