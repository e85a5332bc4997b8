"""From a command's arguments to its files and to the options that define its problem."""

import itertools
from argparse import Namespace
from dataclasses import fields, replace
from typing import Any

from ..core.errors import InputError
from ..io.read.text import Source, read_text
from ..io.tasks import Congruence, Options
from . import terminal

_RESIDUES = "a residue, a list such as 0,2, or all"


def pass_on_notes(source: Source) -> None:
    """Print what the readers have had to say since the last time."""
    for note in dict.fromkeys(source.notes):
        terminal.note(note)
    source.notes.clear()


def input_paths(args: Namespace) -> list[str]:
    gammas = getattr(args, "gamma", [])[0 if args.command == "cycle" else -1 :] + [
        each[0] for each in getattr(args, "congruence", [])
    ]
    paths = [args.file, *(getattr(args, name, None) for name in ("vertices", "result", "start"))]
    paths += [gamma[1:] for gamma in gammas if gamma.startswith("@")]
    if paths.count("-") > 1:
        raise InputError("only one file can come from standard input")
    return [path for path in paths if path is not None]


def stated_options(args: Namespace) -> dict[str, Any]:
    """The fields of `Options` that the arguments give, but for the command and the congruences."""
    names = (item.name for item in fields(Options) if item.name != "command")
    stated = {name: getattr(args, name, None) for name in names}
    if stated["vertices"] is not None:
        stated["vertices_text"] = _side_text(args.vertices, args)
    return {name: value for name, value in stated.items() if value is not None}


def stated_congruences(args: Namespace) -> tuple[Congruence, ...]:
    """That of -m, -r and --gamma; then those of --congruence."""
    first = first_congruence(args)
    if "residue" in first and "modulus" not in first:
        raise InputError("-r needs -m, the modulus")
    if first.get("modulus", 1) > 1 and "residue" not in first:
        raise InputError(f"-m needs -r: {_RESIDUES}")
    if first and "modulus" not in first:
        if args.congruence:
            raise InputError("--gamma needs -m and -r; each --congruence has a gamma of its own")
        terminal.note("--gamma has no effect without -m and -r: there is no congruence")
    congruences = [Congruence(**first)] if first or not args.congruence else []
    for gamma, residue, modulus in args.congruence:
        place = f"--congruence {gamma} {residue} {modulus} (GAMMA R M)"
        one = Congruence(
            modulus=_modulus(modulus, place),
            residue=_residue(residue, place),
            **_gamma(gamma, args),
        )
        if max(one.residue or [0]) >= one.modulus:  # R and M are easily swapped
            terminal.note(f"{place}: the residue is taken modulo {one.modulus}")
        congruences.append(one)
    return tuple(congruences)


def cycle_congruences(args: Namespace, saved: tuple[Congruence, ...]) -> tuple[Congruence, ...]:
    """One for each --gamma, with the residue 0, which a cycle avoids. `saved` fills in the rest."""
    if args.residue or args.congruence:
        raise InputError("a cycle takes no residue: its gamma is anything but 0")
    gammas = [Congruence(**_gamma(text, args)) for text in args.gamma] or list(saved)
    moduli = [_modulus(text, f"-m {text}") for text in args.modulus] or [c.modulus for c in saved]
    if len(moduli) not in (1, len(gammas)):
        raise InputError("give one -m for all, or one for each --gamma")
    return tuple(replace(one, modulus=m) for one, m in zip(gammas, itertools.cycle(moduli)))


def first_congruence(args: Namespace) -> dict[str, Any]:
    """The fields of `Congruence` that -m, -r and --gamma give."""
    for flag, values in (("--gamma", args.gamma), ("-m", args.modulus), ("-r", args.residue)):
        if len(set(values)) > 1:
            terminal.note(
                f"only the last {flag} counts, {values[-1]}; "
                "give several congruences as --congruence GAMMA R M"
            )
    stated: dict[str, Any] = {}
    if args.modulus:
        stated["modulus"] = _modulus(args.modulus[-1], f"-m {args.modulus[-1]}")
    if args.residue:
        stated["residue"] = _residue(args.residue[-1], f"-r {args.residue[-1]}")
    return stated | (_gamma(args.gamma[-1], args) if args.gamma else {})


def _modulus(text: str, place: str) -> int:
    try:
        modulus = int(text)
    except ValueError:
        raise InputError(
            f"{place}: the modulus must be one integer; "
            "give each congruence as --congruence GAMMA R M"
        ) from None
    if modulus < 1:
        raise InputError(f"{place}: the modulus must be at least 1, not {modulus}")
    return modulus


def _residue(text: str, place: str) -> tuple[int, ...] | None:
    try:
        return None if text.lower() == "all" else tuple(map(int, text.split(",")))
    except ValueError:
        raise InputError(f"{place}: expected {_RESIDUES}") from None


def _gamma(text: str, args: Namespace) -> dict[str, Any]:
    side = _side_text(text[1:], args) if text.startswith("@") else None
    return {"gamma": text, "gamma_text": side}


def _side_text(path: str, args: Namespace) -> str:
    source = read_text(path, args.encoding)
    pass_on_notes(source)
    return source.text
