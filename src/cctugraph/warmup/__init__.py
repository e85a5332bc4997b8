"""Fill the cache with every kernel, by solving the small problems in `samples`."""

import pkgutil
from collections.abc import Callable
from importlib import import_module

from ..core.budget import Budget, Progress
from ..kernels import internals, jit
from ..kernels.background import in_background
from . import samples
from .samples import SAMPLES

for _module in pkgutil.iter_modules(samples.__path__):
    import_module(f"{samples.__name__}.{_module.name}")


def fill_cache(progress: Callable[[Progress], object] | None = None) -> int:
    """Compile what the cache lacks. Returns the number of kernels that it now holds."""
    if not internals.PRESENT:
        raise OSError("no kernel can be cached with this version of numba")
    budget = Budget(progress=progress)
    with jit.running("compiled"):
        for done, sample in enumerate(SAMPLES):
            budget.stage(f"compiling {sample.__name__.replace('_', ' ')}", done / len(SAMPLES))
            budget.wait(in_background(sample))
    used = [k for k in jit.KERNELS if k.name.startswith("cctugraph.") and k.signatures]
    if not all(kernel.is_cached(s) for kernel in used for s in kernel.signatures):
        raise OSError("the cache cannot be written: set NUMBA_CACHE_DIR to a folder with room")
    return len(used)
