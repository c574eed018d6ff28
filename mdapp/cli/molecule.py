"""The `molecule` subcommand."""

from __future__ import annotations

import re
from argparse import Namespace
from pathlib import Path

from mdapp.inputs.errors import InputError, quoted
from mdapp.inputs.specs import Number, Vector
from mdapp.models import POTENTIALS, user_tables
from mdapp.molecules import tabulate


def molecule(arguments: Namespace) -> None:
    if arguments.rebuild:
        for name, recipe in tabulate.SHIPPED.items():
            _save_table(recipe, arguments.rebuild / f"{name}.npz")
        return
    limits = Vector("--range", "", "").parse(arguments.range)
    if len(arguments.atoms) != 2 or len(limits) != 2:
        raise InputError(
            "usage", "give two atoms and two ends of a range, such as: mdapp molecule F H --range 1,4"
        )
    first, second = (atom.capitalize() for atom in arguments.atoms)
    charge = int(Number("--charge", "", "", limits=(-4, 20), integer=True).parse(arguments.charge))
    start = Number("--start", "", "").parse(arguments.start or limits[0] + (limits[1] - limits[0]) / 3)
    formula = (f"{first}2" if first == second else first + second) + "+" * charge + "-" * -charge
    name = _checked_name(arguments.name) if arguments.name else default_name(formula, arguments.basis)
    atoms = tabulate.diatomic(first, second)
    recipe = tabulate.Recipe(
        formula, atoms, arguments.basis, (limits[0], limits[1]), start, t_end=5, charge=charge
    )
    _save_table(recipe, user_tables() / f"{name}.npz")
    print(f"The dashboard now lists it, and so does: mdapp run --model {name}")


def default_name(formula: str, basis: str) -> str:
    plain = re.sub(r"[^a-z0-9+-]+", "-", basis.lower().replace("*", "s")).strip("-")
    return f"{formula.lower()}-{plain}"[:40]


def _checked_name(given: str) -> str:
    name, taken = given.lower(), {"custom", *tabulate.SHIPPED, *(model.name for model in POTENTIALS)}
    if not re.fullmatch(r"[a-z0-9][a-z0-9+-]{0,39}", name) or name in taken:
        raise InputError(
            "--name", f"{quoted(name)} must be new, and made of up to 40 letters, digits, + and -"
        )
    return name


def _save_table(recipe: tabulate.Recipe, path: Path) -> None:
    table = tabulate.tabulate(recipe)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        table.save(path)
    except OSError as error:
        raise InputError("molecule", f"cannot write {path}: {error.strerror}") from None
    print(f"Wrote {path}: {table.orbitals} orbitals, {table.occupied} occupied")
    for symbol, electrons in table.about["core_electrons"].items():
        print(f"{symbol} has the basis's core potential, in place of {electrons} electrons.")
