"""Where an answer goes: standard output, the file of -o, and the picture of --plot."""

from argparse import Namespace
from collections.abc import Iterable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..io.write.files import require_writable, write_atomically
from . import terminal
from .inputs import input_paths


def check_outputs(args: Namespace, suffixes: tuple[str, ...]) -> None:
    """Refuse a bad output before the work starts."""
    used = ["/dev/stdin" if path == "-" else path for path in input_paths(args)]
    proof = getattr(args, "proof", None), (".json", ".gz")
    for path, allowed in ((args.output, suffixes), (args.plot, (".png", ".svg", ".pdf")), proof):
        if path is not None:
            require_writable(path, allowed, used)
            used.append(path)
    if args.plot is not None and find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: install it, or this package's extra [plot]")


def kind_of(path: str | None) -> str:
    return Path(path or "").suffix.lower().lstrip(".")


def deliver(lines: Iterable[str], path: str | None, content: str) -> None:
    """Save `content` and print `lines`. If one of the two fails, the other keeps the answer."""
    try:
        if path is not None:
            write_atomically(path, content.encode("utf-8", "replace"))
    finally:
        terminal.show(lines)


def draw(path: str, function: str, *subjects: Any, **options: Any) -> None:
    """Save the picture that this function of `plot` makes."""
    from .. import plot  # matplotlib is optional, and slow to import

    picture = partial(getattr(plot, function), *subjects, **options)
    write_atomically(path, plot.render(picture, kind_of(path)))
