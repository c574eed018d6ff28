"""Scenario's signature and the docstring of its arguments, from the declared fields.

Type checkers cannot run this, so `python -m scripts.keywords` writes the same into keywords.py.
"""

from __future__ import annotations

import inspect
import textwrap

from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.models import POTENTIALS
from mdapp.scenario.fields import DEFAULTS, FIELDS

_PARAMETERS = Spec("parameters", "", "The model's own numbers by name, such as {'delta': 0.2}")
_TYPES = {
    "parameters": "Mapping[str, float]",
    "potential": "Mapping[str, Any]",
    "curves": "Any",
    "atoms": "Any",
    "units": "Mapping[str, str]",
    "psi0": "ArrayLike",
    "defaults": "Sequence[str]",
}
# What a control's help line leaves out, since the control shows it.
_IN_PYTHON = {
    "model": f"One of {', '.join(repr(model.name) for model in POTENTIALS)}, a molecule such as 'h2' "
    "or 'water', 'custom', which `potential` and `curves` imply, or 'atoms', which `atoms` imply",
    "potential": "For example {'coordinates': ['x'], 'matrix': [['k x', 'c'], ['c', '-k x']]}. "
    "It may also have 'definitions' and 'periodic'",
    "curves": "The table's text or the Path of its file; see `load_curves`",
    "atoms": "For example 'H 0 0 0; H 0 0 0.74', the text or the Path of an xyz file, a list of symbols with "
    "positions, or ASE's Atoms. D and T are isotopes of H",
    "basis_set": "A name that PySCF knows; by default 'sto-3g'",
    "units": "For example {'energy': 'eV', 'length': 'angstrom', 'mass': 'amu', 'time': 'fs'}",
    "psi0": "Complex numbers, shape (states,)",
    "carried": "`Result.continued` writes this text",
    "defaults": "`to_dict` writes this list, since a swarm chooses for itself what was not given",
}


def specs() -> list[Spec]:
    """Returns the spec of each argument, in their order."""
    model, *others = (field.spec for field in FIELDS.values())
    return [model, _PARAMETERS, *others, DEFAULTS]


def annotation(spec: Spec) -> str:
    """Returns the type of an argument, as source text."""
    if isinstance(spec, Choice):
        # Editors offer the options. Other spellings of them are read too, so any text is allowed.
        kinds = [f"Literal[{', '.join(map(repr, spec.options))}]", "str"]
    elif isinstance(spec, Number):
        kinds = ["int" if spec.integer else "float"]
        if spec.words:
            kinds += [f"Literal[{', '.join(map(repr, spec.words))}]", "str"]
    elif isinstance(spec, Vector):
        kinds = ["ArrayLike"]
    else:
        kinds = [_TYPES.get(spec.name, "str")]
    return " | ".join([*kinds, "None"])


def attribute_annotation(spec: Spec) -> str:
    """Returns the type of the value in force of a method's field, as source text."""
    if isinstance(spec, Number):
        kind = "int" if spec.integer else "float"
    elif isinstance(spec, Vector):
        kind = "tuple[float, ...]"
    else:
        kind = "str"
    if getattr(spec, "default", None) is None:
        return f"{kind} | None"
    return kind


class _Source(str):
    """A type as source text, which help() prints without quotes."""

    def __repr__(self) -> str:
        return str(self)


def signature() -> inspect.Signature:
    """Returns the signature of `Scenario.__init__`."""
    parameters = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)]
    for spec in specs():
        kind = _Source(annotation(spec))
        parameters.append(
            inspect.Parameter(spec.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        )
    return inspect.Signature(parameters)


def arguments() -> str:
    """Returns the "Args" section of Scenario's docstring."""
    lines = ["Args:"]
    for spec in specs():
        entry = f"{spec.name}: {'. '.join(_sentences(spec))}."
        lines += textwrap.wrap(entry, width=100, initial_indent=" " * 4, subsequent_indent=" " * 8)
    return "\n".join(lines)


def _sentences(spec: Spec) -> list[str]:
    sentences = [spec.meaning]
    if isinstance(spec, Number):
        sentences.append(spec.allowed.capitalize())
    elif isinstance(spec, Vector):
        sentences.append("One number for each coordinate")
    elif isinstance(spec, Choice):
        sentences.append(f"One of {', '.join(map(repr, spec.options))}")
    if spec.name in _IN_PYTHON:
        sentences.append(_IN_PYTHON[spec.name])
    default = getattr(spec, "default", None)
    if default is not None:
        sentences.append(f"By default {default!r}")
    return sentences
