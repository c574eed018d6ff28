"""The controls in which a user types a potential, and the same potential as it is typeset."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Choice, Spec
from mdapp.models.base import Model
from mdapp.models.units import UnitSystem
from mdapp.scenario import Scenario
from mdapp.scenario.fields import model_choice
from mdapp.scenario.links.curves import table_of
from mdapp.scenario.links.keys import MODEL_KEYS, PHYSICAL_KEYS, SCALE, STATES, TEMPLATE, UNIT_CHOICES
from mdapp.scenario.links.model import has_units, model_of, usual_masses, with_template
from mdapp.scenario.links.query import State, read
from mdapp.scenario.links.templates import NO_TEMPLATE
from mdapp.views.labels import pretty
from mdapp.web.atoms_controls import molecule_editor
from mdapp.web.controls import Button, Control, Fold, Item, Matrix, Note, Prose, box, choice
from mdapp.web.field_controls import COMPONENT_HELP
from mdapp.web.free_molecules import names_a_molecule
from mdapp.web.table_controls import table_editor
from mdapp.web.table_keys import names_a_table
from mdapp.web.typed import COPY, can_copy

_COORDINATES = Spec("coordinates", "Coordinates", "Up to six names, such as x, y")
_DEFINITIONS = Spec("definitions", "Definitions", "Such as r = sqrt(x^2 + y^2); f(u) = exp(-u)")
_PERIODIC = Spec("periodic", "Periodic", "Coordinates that repeat: phi for a period of 2π, or x = 360")
_HOW_TO_WRITE = Prose(
    "Write as on paper: `x^2/2`, `2 sin(pi x)`. Other names become sliders. An empty entry mirrors its twin."
)
_HOW_TO_USE_CURVES = Prose("The curves are functions: `s*V12(x)` gives a slider for s.")
# These lose their meaning when a model gains or loses its units.
_KEYS_OF_A_SCALE = (
    *PHYSICAL_KEYS,
    "units",
    "units.",
    "masses.",
    "p0.",
    "energy",
    "t_end",
    "window",
    "mass",
    "mode",
    "step",
    "integrator",
)


def editor(state: State, valid: State) -> list[Item]:
    """Returns the controls of a typed model or of atoms. `valid` is the state, or else its stand-in."""
    if names_a_molecule(state):
        return molecule_editor(state)
    if names_a_table(state):
        return [*table_editor(state), *_table_formulas(state, valid)]
    if read(state, model_choice()) != "custom":
        return []
    values = with_template(state)
    size = read(values, STATES)
    return [
        _template_control(state),
        box(_COORDINATES, values["coordinates"], clears=("observable",)),
        _size_control(size),
        _matrix(values, size),
        _HOW_TO_WRITE,
        _extras(state, valid),
    ]


def _table_formulas(state: State, valid: State) -> list[Item]:
    """Returns the masses of a table that has units, and the matrix that is made of its curves."""
    values = with_template(state)
    size = read(values, STATES)
    table = table_of(state)
    assert table
    folded = [
        box(_COORDINATES, values["coordinates"], clears=("observable",)),
        _size_control(size),
        *_statement_controls(state),
    ]
    if not table.energy_unit:
        folded.append(_scale_control(state))

    in_sight = []
    model = model_of(valid)
    if model.system:
        units = _unit_controls(state, model.system._asdict())
        in_sight = [*_asked_masses(state, model), replace(units.pop("mass"), label="Its unit")]
        folded += units.values()
    fold = Fold("Coordinates, definitions and units", tuple(folded))
    return [*in_sight, _matrix(values, size), _HOW_TO_USE_CURVES, fold]


def _asked_masses(state: State, model: Model) -> list[Control]:
    """Returns a box for each mass. One that was not given is empty, since no table says what it is."""
    controls = []
    for control in _mass_controls(state, model):
        if control.key not in state:
            control = replace(control, value="", placeholder=f"{control.value} until you type one")
        controls.append(replace(control, title="Mass", help="For a bond, the reduced mass of its two atoms"))
    return controls


def _template_control(state: State) -> Control:
    control = choice(TEMPLATE, read(state, TEMPLATE), clears=(*MODEL_KEYS, TEMPLATE.name, "observable"))
    # A copied or uploaded model owes nothing to the template that lies under it.
    is_whole_model = all(key in state for key in ("coordinates", "states", "v.1.1"))
    if is_whole_model and TEMPLATE.name not in state:
        return replace(control, value=NO_TEMPLATE)
    return control


def _size_control(size: int) -> Control:
    largest = int(STATES.limits[1])
    options = {str(count): str(count) for count in range(1, largest + 1)}
    return choice(Choice(STATES.name, STATES.label, STATES.help, options), str(size))


def _matrix(values: State, size: int) -> Matrix:
    numbers = range(1, size + 1)
    rows = [tuple(_entry(values, row, column) for column in numbers) for row in numbers]
    return Matrix(tuple(rows))


def _entry(values: State, row: int, column: int) -> Control:
    """Returns the box of one entry. An empty one shows the entry that it mirrors, or else 0."""
    key = f"v.{row}.{column}"
    mirrored = values.get(f"v.{column}.{row}", "").strip() or "0"
    return Control(
        kind="formula",
        key=key,
        label=f"V({row}, {column})",
        help="a formula",
        value=values.get(key, "") if values.get(key, "").strip() else "",
        placeholder="" if row == column else mirrored,
    )


def _extras(state: State, valid: State) -> Fold:
    """Returns the controls that are folded away until a model uses them."""
    uses_units = has_units(state)
    controls = [*_statement_controls(state), _scale_control(state)]
    if uses_units:
        controls += _unit_controls(state, UnitSystem()._asdict()).values()
        controls += _mass_controls(state, model_of(valid))
    is_used = uses_units or _DEFINITIONS.name in state or _PERIODIC.name in state
    return Fold("Definitions, angles and units", tuple(controls), is_open=is_used)


def _statement_controls(state: State) -> list[Control]:
    return [box(spec, state.get(spec.name, "")) for spec in (_DEFINITIONS, _PERIODIC)]


def _scale_control(state: State) -> Control:
    return choice(SCALE, "physical" if has_units(state) else "scaled", clears=_KEYS_OF_A_SCALE)


def _unit_controls(state: State, usual: Mapping[str, str]) -> dict[str, Control]:
    """Returns a menu for each kind of unit, by its kind."""
    controls = {}
    for kind, spec in UNIT_CHOICES.items():
        unit = state.get(spec.name, usual[kind])
        controls[kind] = choice(spec, unit, kind="select", is_terse=True, clears=("step", "dt"))
    return controls


def _mass_controls(state: State, model: Model) -> list[Control]:
    """Returns a box for the mass of each coordinate."""
    names = [pretty(name) for name in model.coordinates]
    usual = [number_text(mass) for mass in usual_masses(model)]
    controls = []
    for index, name in enumerate(names):
        key = f"masses.{index + 1}"
        control = Control(
            kind="box",
            key=key,
            label=f"m({name})",
            help=COMPONENT_HELP["masses"],
            value=state.get(key, usual[index]),
            is_terse=index < len(names) - 1,
        )
        controls.append(control)
    return controls


def typeset(state: State, scenario: Scenario) -> list[Item]:
    """Returns V(X). A built-in model shows it only on request, since the typesetter is slow to load."""
    model = scenario.definition
    if model.is_table_itself:  # The editor's matrix says all that there is to say.
        return []
    if model.is_typed:
        return [Prose(f"$${model.latex}$$")]

    if model.is_free_molecule:  # Its equations are the same for all atoms, and the side bar is full.
        return []

    shows_formula = "formula" in state
    items: list[Item] = []
    if model.about:
        items.append(Note(model.about, model.credit))
    if (model.about or shows_formula) and can_copy(model):
        items.append(Button("Edit a copy", {COPY: "1"}))
    if shows_formula:
        items.append(Button("Hide V(X)", {"formula": ""}))
        items.append(Prose(f"$${model.latex}$$"))
    else:
        items.append(Button("Show V(X)", {"formula": "1"}))
    return items
