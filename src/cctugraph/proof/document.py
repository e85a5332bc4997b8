"""A proof as the caller holds it."""

import gzip
import json
import os
from dataclasses import dataclass
from typing import Any

from .. import checker
from ..core.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """`problem` is the whole integer program, `claim` the answer, and `steps` the argument."""

    problem: dict[str, Any]
    claim: dict[str, Any]
    steps: list[list[Any]]
    options: dict[str, Any] | None = None  # of the command that made it, for `verify`

    def to_dict(self) -> dict[str, Any]:
        stated = {name: value for name, value in vars(self).items() if value is not None}
        return {"format": "cctugraph-proof", "version": 1} | stated

    def to_bytes(self, compressed: bool = True) -> bytes:
        text = json.dumps(self.to_dict(), separators=(",", ":")).encode() + b"\n"
        return gzip.compress(text, 6, mtime=0) if compressed else text

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, which is gzipped if the name ends in ``.gz``."""
        from ..io.write.files import write_atomically

        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a proof is saved to a path, not to {path!r}")
        write_atomically(name := os.fspath(path), self.to_bytes(name.lower().endswith(".gz")))

    def check(self) -> str:
        """What it proves, in the words of `checker.py`. Raises `checker.Refused` if it is wrong."""
        return checker.check(checker.load(self.to_bytes(compressed=False)))

    def __repr__(self) -> str:
        return f"Proof(status={self.claim['status']!r}, steps={len(self.steps)})"
