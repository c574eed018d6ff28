"""Scenarios and descriptions, drawn from their declarations.

A number, a choice or a list is drawn from its spec. Any other field or setting needs an entry here, and
without one the tests fail.
"""

from contextlib import suppress

from hypothesis import assume, reject
from hypothesis import strategies as st

from mdapp import Scenario
from mdapp.description.base import ScenarioSetting, settings_of
from mdapp.description.comparison import (
    COMPARISON,
    VIEW,
    ComparisonPin,
    ComparisonPins,
    Motion,
    PacketSetting,
    Scan,
)
from mdapp.description.explorer import BothRules, BothRulesSetting, PinsSetting, WindowSetting
from mdapp.description.paper import FIGURE, ChangesSetting, Claims, adjustable_specs
from mdapp.description.pins import MAX_NAME_LENGTH, Pin
from mdapp.description.settings import Flag, Names, Several, Single
from mdapp.description.studies.axes import AskedAxis, AxisSetting
from mdapp.description.studies.base import STUDY, suitable_studies
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice, Number, Vector
from mdapp.models import catalogue
from mdapp.models.units import UNITS
from mdapp.quantum.scattering import scattering_range
from mdapp.scenario.fields import FIELDS, MASS
from mdapp.studies.ensembles import SUMMARY_NUMBERS
from mdapp.studies.paper.figures import FIGURES
from mdapp.views.catalogue import VIEWS
from mdapp.web.pages import PAGES

KINDS = {kind: page for page in PAGES.values() for kind in page.reader.kinds}

POTENTIALS = [
    {"matrix": [["x^2/2"]]},
    {"matrix": [["x^2 + s x", "0.1"], ["0.1", "x^2 + 1"]]},
    {"matrix": [["0.01 tanh(s x)", "0.005 exp(-x^2)"], ["0.005 exp(-x^2)", "-0.01 tanh(s x)"]]},
    {"coordinates": ["q", "ρ"], "matrix": [["q^2 + ρ^2", "s q"], ["q s", "3 + |ρ|"]]},
    {"matrix": [["x^2", "0.1", "0"], ["0.1", "x^2 + s", "0.2"], ["0", "0.2", "x^2 + 3"]]},
    {
        "coordinates": ["q", "phi"],
        "definitions": ["well = s q^2/2", "f(u) = max(cos(u), 0)"],
        "periodic": ["phi"],
        "matrix": [["well + f(phi)", "0.1 q"], ["0.1 q", "well + 2 + cos(phi)/2"]],
    },
]
# In three coordinates each default step takes a slow search, so the examples cover those.
ANY_MODEL = [{"model": name} for name, model in catalogue().items() if model.dimensions <= 2] + [
    {"potential": potential, "parameters": {"s": 0.7} if len(potential["matrix"]) > 1 else {}}
    for potential in POTENTIALS
]
_ROWS = "".join(f"{x},{(x + 1) ** 2 / 6},{(x - 1) ** 2 / 6},0.1\n" for x in range(-5, 6))
ANY_MODEL += [
    {"curves": f"R (Å),V11 (eV),V22 (eV),V12 (eV)\n{_ROWS}"},
    {"curves": f"x,V11,V22,V12\n{_ROWS}", "potential": {"matrix": "s V11(x)"}, "parameters": {"s": 0.7}},
]


def numbers(spec):
    """Within the slider's range, or else near 1. Most have all their digits."""
    low, high = spec.slider or (max(spec.limits[0], 0.05), min(spec.limits[1], 3))
    if spec.integer:
        whole = st.integers(round(max(low, spec.limits[0])), round(high))
        return whole if spec.slider else whole | st.just(int(spec.limits[1]))
    return st.one_of(st.floats(low, high), *map(st.just, spec.words))


def values_of(spec, length=(1, 3)):
    match spec:
        case Choice():
            return st.sampled_from(list(spec.options))
        case Number():
            return numbers(spec)
        case Vector():
            return st.lists(st.floats(0.1, 2), min_size=length[0], max_size=length[1]).map(tuple)
    raise LookupError(f"there is no strategy for {spec.name}")


def molecules():
    """The atoms of H₂ with any isotope, whose positions have all their digits."""
    places = st.tuples(st.floats(-0.2, 0.2), st.floats(-0.2, 0.2), st.floats(0.6, 1.1))
    return st.tuples(st.tuples(st.sampled_from("HDT"), st.just((0, 0, 0))), st.tuples(st.just("H"), places))


def field_values(name, model):
    if name == "atoms":
        return molecules()
    if name == "basis_set":
        return st.sampled_from(["STO-3G", "6-31g", "3-21G", "6-31g(d,p)"])
    if name == "charge":
        return st.just(model.charge)
    if name == "masses" and model.is_free_molecule:
        return st.lists(st.floats(1, 5000), min_size=len(model.symbols), max_size=len(model.symbols))
    if name == "units":
        return st.fixed_dictionaries({kind: st.sampled_from(list(units)) for kind, units in UNITS.items()})
    if name == "psi0":
        amplitudes = st.complex_numbers(min_magnitude=0.01, max_magnitude=2)
        return st.lists(amplitudes, min_size=model.states, max_size=model.states)
    if name == "carried":
        return st.floats(0, 1).map(lambda offset: f"method=ehrenfest; energy_offset={offset}")
    if name == "masses":
        return st.lists(st.floats(1, 5000), min_size=model.dimensions, max_size=model.dimensions)
    if name == "dt":
        return st.floats(0.05, 3)
    if name == "temperature":
        return st.floats(0, 1000 if model.system or model.built_in_mass else 1)
    if name in ("friction", "electron_friction"):
        return st.floats(0, 10).map(lambda rate: rate / model.t_end)
    if name == "t_end":
        return st.floats(0.01, 0.1).map(lambda share: share * model.t_end)
    return values_of(FIELDS[name].spec, length=(model.dimensions, model.dimensions))


# The model is drawn first, since the other fields depend on it.
OF_FREE_MOLECULES = ("atoms", "basis_set", "charge")
CHANGEABLE = [name for name in FIELDS if name not in ("model", "potential", "curves", *OF_FREE_MOLECULES)]
FREE_MOLECULES = [
    {"atoms": "H 0 0 0; H 0 0 0.74"},
    {"atoms": "He 0 0 0; D 0 0.1 0.8", "charge": 1},
    {"model": "h3+"},
]


_ANY_STEP = 7.0  # Finding the default step is slow, so this stands in until the other fields are drawn.


@st.composite
def scenarios(draw, models=ANY_MODEL, giving=(), **fixed):
    """A model with a few fields, each of which is kept if it suits the rest. Those in `giving` must."""
    try:
        scenario = Scenario(**draw(st.sampled_from(models)), **fixed, step=_ANY_STEP)
    except InputError:
        reject()
    others = [name for name in CHANGEABLE if name not in fixed]
    if scenario.definition.is_free_molecule:
        others += OF_FREE_MOLECULES
    for name in [*draw(st.lists(st.sampled_from(others), max_size=5, unique=True)), *giving]:
        changes = {name: draw(field_values(name, scenario.definition))}
        if name in ("units", "emass", "dt") and not scenario.physical_mass:
            changes["masses"] = draw(field_values("masses", scenario.definition))
        with suppress(InputError):
            scenario = scenario.replace(**changes)
    if scenario.definition.parameters and draw(st.booleans()):
        spec = draw(st.sampled_from(scenario.definition.parameters))
        with suppress(InputError):
            scenario = scenario.replace(parameters={spec.name: draw(numbers(spec))})
    if scenario.given.get("step") == _ANY_STEP:
        try:
            scenario = scenario.replace(step=None)
        except InputError:
            reject()
    assume(all(name in scenario.given for name in giving))
    # A link takes no component beyond a million.
    assume(all(abs(each) <= 1e6 for each in (*scenario.x0, *scenario.p0, *(scenario.masses or ()))))
    return scenario


def _single(spec, kind, drawn):
    """The settings that choose the kind of a description must agree with it."""
    scenario = drawn.get("scenario")
    if spec is VIEW:
        if kind is Motion and not scattering_range(scenario):
            return values_of(spec)
        return st.just("momentum" if kind is Scan else "motion")
    if spec is STUDY:
        return st.just(kind.name)
    if spec is FIGURE:
        return st.just("claims") if kind is Claims else st.sampled_from(list(FIGURES))
    texts = {
        "focus": lambda: list(VIEWS),
        "controls": lambda: ["none", "epsilon,p.a1"],
        "observable": lambda: scenario.definition.observables,
        "measure": lambda: ["1-2", "2-1, 1 2"],
        "pair": lambda: ["1,2", "2,3"],
        "s.quantity": lambda: [*SUMMARY_NUMBERS, "x.1", *scenario.definition.observables],
    }
    values = st.sampled_from(texts[spec.name]()) if spec.name in texts else values_of(spec)
    if spec.name.endswith(".points"):  # Each point is a scenario to resolve.
        values = st.integers(2, 3)
        return values if kind is Scan else values | st.just(spec.default).filter(lambda count: count < 6)
    return st.just(getattr(spec, "default", None)) | values


def _both_rules(scenario):
    can_compare = scenario.solver.method.has_fictitious_mass and scenario.mass_rule != "uniform"
    if not can_compare or "mass" in scenario.given:
        return st.none()
    return st.none() | st.builds(BothRules, st.none() | numbers(MASS))


def _axes():
    ends = st.none() | st.floats(0.1, 0.9)
    return st.builds(
        AskedAxis,
        variable=st.sampled_from([None, "t_end", "x0.1", "gamma", "step", "emass", "dt", "temperature"]),
        first=ends,
        last=ends.map(lambda end: end and end + 1),
        spacing=st.sampled_from([None, "linear"]),
    )


def _pins(setting, make, kept):
    awkward = st.sampled_from(
        ["", "=1+1", "<b>", "%{x}", "a&name=b", "'\"\\", "1/2, 🙂", "é" * MAX_NAME_LENGTH]
    )
    names = awkward | st.text(st.characters(categories=["L", "N", "P", "S"]), max_size=8)
    pins = st.dictionaries(st.sampled_from(setting.keys), st.tuples(kept, names), max_size=2)
    return pins.map(lambda by_key: tuple(make(key, *by_key[key]) for key in sorted(by_key)))


def _comparisons_beside(scenario):
    """Comparisons of the page's own scenario or one other, since a further scenario is slow to draw."""
    packets = st.sampled_from([PacketSetting().write(scenario), {"model": "tully-2", "decoherence": "none"}])
    optional = {"c.view": st.just("momentum"), "c.members": st.just("7"), "c.methods": st.just("mash")}
    settings = st.fixed_dictionaries({"c.points": st.just("2")}, optional=optional)
    return st.builds(lambda packet, more: COMPARISON.read(packet | more), packets, settings)


def _pinned_comparison(key, comparison, name):
    return ComparisonPin(key, comparison.scenario, name, comparison=comparison.to_pin())


def setting_values(setting, kind, drawn):
    """`drawn` has the values of the settings that are declared before this one."""
    match setting:
        case Single(spec):
            return _single(spec, kind, drawn)
        case Several(spec, may_be_empty):
            chosen = st.sets(values_of(spec), min_size=0 if may_be_empty else 1, max_size=2)
            return st.none() | chosen.map(lambda names: tuple(each for each in spec.options if each in names))
        case Names():
            return st.lists(st.sampled_from(list(VIEWS)), max_size=3).map(tuple)
        case Flag():
            return st.booleans()
        case BothRulesSetting():
            return _both_rules(drawn["scenario"])
        case PinsSetting():
            return _pins(setting, Pin, scenarios())
        case ComparisonPins():
            return _pins(setting, _pinned_comparison, _comparisons_beside(drawn["scenario"]))
        case WindowSetting():
            return st.none() | st.tuples(st.floats(-1, 1), st.floats(1.5, 100))
        case AxisSetting():
            return _axes()
        case ChangesSetting():
            specs = adjustable_specs(drawn["name"])
            changes = st.fixed_dictionaries(
                {}, optional={name: values_of(each) for name, each in specs.items()}
            )
            return changes.map(
                lambda by_name: tuple((name, by_name[name]) for name in specs if name in by_name)
            )
    raise LookupError(f"there is no strategy for {setting}")


def _models_for(kind):
    if kind is Scan:
        return [each for each in ANY_MODEL if scattering_range(Scenario(**each))]
    if kind is Motion:
        return [each for each in ANY_MODEL if Scenario(**each).definition.has_matrix]
    if kind.path == "studies":
        return [each for each in ANY_MODEL if kind.name in suitable_studies(Scenario(**each))]
    return ANY_MODEL


_MODELS = {kind: _models_for(kind) for kind, page in KINDS.items() if page.reader.takes_scenario}


@st.composite
def descriptions(draw, kind):
    """A description that its page accepts."""
    drawn = {}
    try:
        for name, setting in settings_of(kind).items():
            if isinstance(setting, ScenarioSetting):
                # A page may take only a part of a scenario, as Compare does.
                scenario = setting.read(setting.write(draw(scenarios(_MODELS[kind]))))
                assume(kind is not Scan or scattering_range(scenario))
                assume(kind.path != "studies" or kind.name in suitable_studies(scenario))
                drawn[name] = scenario
            else:
                drawn[name] = draw(setting_values(setting, kind, drawn))
        description = kind(**drawn)
        description.check()
    except InputError:
        reject()
    return description
