"""From the arguments to a command, and from its end to an exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ..core.errors import InputError
from . import terminal
from .parser import build_parser
from .terminal import Exit


def script() -> NoReturn:
    """The installed command. Collecting numba's many objects would take a third of a short run."""
    gc.set_threshold(200_000)
    status = main()
    if status == Exit.INTERRUPTED:
        _abandon_compilation(status)
    gc.freeze()
    sys.exit(status)


def _abandon_compilation(status: int) -> None:
    """An ordinary exit would wait for the compiler's thread. All output is flushed by now."""
    jit = sys.modules.get("cctugraph.kernels.jit")
    if jit is not None and jit.is_compiling():
        os._exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    sys.set_int_max_str_digits(0)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = build_parser().parse_args(arguments)
        with terminal.warnings_as_notes():
            return int(import_module(f".{args.module}", __package__).run(args))
    except KeyboardInterrupt:
        terminal.tell("interrupted")
        return int(Exit.INTERRUPTED)
    except (InputError, OSError) as error:
        terminal.tell(f"error: {error}")
    except MemoryError:
        terminal.tell("error: the problem does not fit in memory")
    return int(Exit.BAD_INPUT)
