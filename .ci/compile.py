"""Fill the kernel cache on two cores, so that the tests' workers do not each compile the same."""

import gc
import time
from concurrent.futures import ProcessPoolExecutor

from cctugraph.kernels import jit
from cctugraph.warmup import SAMPLES


def compile_for(module):
    """The samples of one file share kernels, so one process takes them all."""
    gc.set_threshold(200_000)  # collecting numba's many objects takes a tenth of the time
    start = time.process_time()
    with jit.running("compiled"):
        for sample in SAMPLES:
            if sample.__module__ == module:
                sample()
    print(f"{module}: {time.process_time() - start:.0f} s", flush=True)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(compile_for, dict.fromkeys(sample.__module__ for sample in SAMPLES)))
