"""The progress bar, and the note on compiling."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from ..core.budget import Progress
from ..kernels.internals import listening
from . import terminal

_BAR_WIDTH = 24

Bar = Callable[[Progress], None]


@contextmanager
def progress_bar() -> Iterator[Bar | None]:
    """Yields the progress callback, which is None unless standard error is a terminal."""
    if not terminal.is_watched():
        yield None
        return
    try:
        yield _draw_bar
    finally:
        terminal.aside(terminal.CLEAR_LINE)


@contextmanager
def working() -> Iterator[Bar | None]:
    """The progress bar of a solver, which also says why it waits if it has to compile."""
    note_once = cache(lambda: terminal.tell("compiling for this machine; later runs start at once"))
    with listening("compile", note_once), progress_bar() as bar:
        yield bar


def _draw_bar(progress: Progress) -> None:
    if progress.elapsed < 0.3:
        return
    if progress.fraction is None:  # a block that goes to and fro
        at = abs(int(10 * progress.elapsed) % (2 * (_BAR_WIDTH - 4)) - (_BAR_WIDTH - 4))
        bar, percent = " " * at + "====", ""
    else:
        bar, percent = "=" * int(_BAR_WIDTH * progress.fraction), f" {progress.fraction:.0%}"
    terminal.aside(
        f"{terminal.CLEAR_LINE}[{bar:<{_BAR_WIDTH}}] "
        f"{progress.stage}{percent} {progress.elapsed:.0f} s"
    )
