"""How to cite the program, the paper, and the published work behind what a page shows."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

from mdapp.description.comparison import COMPARISON, ComparisonPins
from mdapp.description.explorer import EXPLORER, PinsSetting
from mdapp.description.studies.base import STUDY
from mdapp.description.studies.kinds import STUDIES
from mdapp.description.studies.library import LibraryStudy
from mdapp.inputs.errors import InputError
from mdapp.models import POTENTIALS
from mdapp.models.base import Model
from mdapp.models.free_molecule import FreeMolecule
from mdapp.models.molecule import Molecule
from mdapp.scenario.fields import FIELDS, Fields
from mdapp.scenario.links.model import model_of
from mdapp.scenario.links.query import State, parse_query, read, without
from mdapp.version import __version__
from mdapp.web.free_molecules import names_a_molecule

AUTHORS = "The mdapp developers"
TITLE = "mdapp: Ehrenfest and Car-Parrinello molecular dynamics with adaptive mass"
PAPER_AUTHORS = (("Ashraful", "Kadir"), ("Mattias", "Sandberg"), ("Anders", "Szepessy"))
PAPER_TITLE = "An adaptive mass algorithm for Car-Parrinello and Ehrenfest ab initio molecular dynamics"
PAPER_YEAR = "2014"
ARXIV_NUMBER = "1409.4992"

_PYSCF = "Sun et al., J. Chem. Phys. 165, 102502 (2026)"  # PySCF's own README asks for this one.
_OF_METHODS = {
    "surface-hopping": ("Surface hopping", "Tully, J. Chem. Phys. 93, 1061 (1990)"),
    "mash": ("MASH", "Mannouch and Richardson, J. Chem. Phys. 158, 104111 (2023)"),
}
_OF_DECOHERENCE = "Granucci and Persico, J. Chem. Phys. 126, 134114 (2007)"
_ARTICLE = re.compile(
    r"(?P<authors>.+), (?P<journal>[^,]+) (?P<volume>\d+), (?P<page>\d+) \((?P<year>\d{4})\)"
)


class Citation(NamedTuple):
    """One work, with what it is cited for."""

    subject: str
    text: str
    bibtex: str


class _Credit(NamedTuple):
    subject: str
    reference: str  # This has the form of a model's `credit`.


def citations(page: str, state: State) -> list[Citation]:
    """Returns the works to cite for a page, each once. It solves nothing, and passes over wrong values."""
    subjects: dict[str, list[str]] = {}
    for subject, reference in dict.fromkeys(_credits(page, state)):
        subjects.setdefault(reference, []).append(subject)
    credited = [Citation("; ".join(names), f"{text}.", bibtex_of(text)) for text, names in subjects.items()]
    return [_program(), _paper(), *credited]


def bibtex_of(reference: str) -> str:
    """Returns the entry for a reference such as a model's `credit`. One in another form becomes a note."""
    article = _ARTICLE.fullmatch(reference)
    if not article:
        return _entry("misc", _key_of(reference), note=re.sub(r"([&%#_$])", r"\\\1", reference))
    authors = re.split(r", | and ", article["authors"].replace(" et al.", " and others"))
    return _entry(
        "article",
        _key_of(authors[0] + article["year"]),
        author=" and ".join(authors),
        journal=article["journal"],
        volume=article["volume"],
        pages=article["page"],
        year=article["year"],
    )


def _program() -> Citation:
    bibtex = _entry(
        "misc", "mdapp", author=_as_is(AUTHORS), title=_as_is(TITLE), note=f"Version {__version__}"
    )
    return Citation("The program", f"{AUTHORS}, {TITLE}, version {__version__}.", bibtex)


def _paper() -> Citation:
    *others, last = [f"{given[0]}. {family}" for given, family in PAPER_AUTHORS]
    text = f"{', '.join(others)} and {last}, {PAPER_TITLE}, arXiv:{ARXIV_NUMBER} ({PAPER_YEAR})."
    bibtex = _entry(
        "misc",
        f"kadir{PAPER_YEAR}",
        author=" and ".join(f"{family}, {given}" for given, family in PAPER_AUTHORS),
        title=_as_is(PAPER_TITLE),
        year=PAPER_YEAR,
        howpublished=f"arXiv:{ARXIV_NUMBER}",
        eprint=ARXIV_NUMBER,
        archiveprefix="arXiv",
    )
    return Citation("The paper, for adaptive mass and its two models", text, bibtex)


def _entry(kind: str, key: str, **fields: str) -> str:
    lines = [f"  {name} = {{{value}}}," for name, value in fields.items()]
    return "\n".join([f"@{kind}{{{key},", *lines, "}"])


def _as_is(text: str) -> str:
    """Returns a text in braces, in which BibTeX keeps the capitals and looks for no surname."""
    return f"{{{text}}}"


def _key_of(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())


def _credits(page: str, state: State) -> list[_Credit]:
    if page == COMPARISON.path:
        comparisons = _with_pins(state, ComparisonPins().keys)
        return [credit for comparison in comparisons for credit in _of_comparison(comparison)]
    if page == STUDIES.path and state.get(STUDY.name) == LibraryStudy.name:
        return [credit for model in POTENTIALS if model.system for credit in _of_model(model)]
    if page == STUDIES.path:
        return _of_run(state)
    if page == EXPLORER.path:
        return [credit for run in _with_pins(state, PinsSetting().keys) for credit in _of_run(run)]
    return []  # The other pages show the paper's own models.


def _with_pins(state: State, keys: tuple[str, ...]) -> list[State]:
    """Returns the page's own state and those of its pins, each without pins."""
    pinned = [parse_query(state[key]) for key in keys if key in state]
    return [without(each, keys) for each in (state, *pinned)]


def _of_comparison(state: State) -> list[_Credit]:
    if names_a_molecule(state):  # The page shows none, and reading it would solve its start.
        return []
    try:
        comparison = COMPARISON.read(state)
        swarms = comparison.swarms()
    except InputError:
        return _of_run(state)
    found = _of_model(comparison.scenario.definition)
    for swarm in swarms:
        found += _of_method(swarm.method, swarm.decoherence)
    return found


def _of_run(state: State) -> list[_Credit]:
    found: list[_Credit] = []
    with suppress(InputError):
        found += _of_model(model_of(state))
    with suppress(InputError):
        found += _of_method(read(state, Fields.method.spec), read(state, FIELDS["decoherence"].spec))
    return found


def _of_model(model: Model) -> list[_Credit]:
    if isinstance(model, FreeMolecule):
        return [_of_pyscf(model.basis_set)]
    if isinstance(model, Molecule):
        return [_of_pyscf(model.table.basis)]
    return [_Credit(f"The model {model.title}", model.credit)] if model.credit else []


def _of_pyscf(basis_set: str) -> _Credit:
    return _Credit(f"PySCF, for the Hartree-Fock integrals in the basis set {basis_set}", _PYSCF)


def _of_method(method: str, decoherence: str) -> list[_Credit]:
    found = [_Credit(*_OF_METHODS[method])] if method in _OF_METHODS else []
    if method == "surface-hopping" and decoherence == "energy":
        found.append(_Credit("Decoherence", _OF_DECOHERENCE))
    return found
