"""Studies as lists of labelled points, and the rows that running them gives."""

from __future__ import annotations

import itertools
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from mdapp.computation import Summary, TimeSlice
from mdapp.execution.executors import Executor, on_cluster, on_threads, remembering
from mdapp.inputs.errors import InputError, quoted, suggestion
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import AUTO, FIELDS, spec_of
from mdapp.scenario.resolved import fields_in_use
from mdapp.studies.ensembles import MEMBERS, QUANTITIES, Row, member
from mdapp.studies.sweep_file import SweepFile
from mdapp.studies.sweep_rows import Sweep

MAX_RUNS = 100_000
_ROW_KEYS = {
    *FIELDS,
    *QUANTITIES,
    "x",
    "p",
    "status",
    "message",
    "averages",
    "member",
    "scenario",
    "warnings",
    "check",
    "t",
    "seconds",
    "populations",
    "hops",
    "frustrated_hops",
}


class StudyPoint(NamedTuple):
    labels: dict[str, Any]
    scenario: Scenario


def variables(scenario: Scenario) -> dict[str, Spec]:
    """What a sweep can vary: the model's parameters, the fields, and components such as `x0.1`."""
    model = scenario.definition
    specs: dict[str, Spec] = {
        f"parameters.{spec.name}" if spec.name in _ROW_KEYS else spec.name: spec for spec in model.parameters
    }
    specs |= {name: spec for name in FIELDS if isinstance(spec := spec_of(name), Number | Choice)}
    for k, coordinate in enumerate(model.coordinates, 1):
        specs[f"x0.{k}"] = Number(f"x0.{k}", f"{coordinate}(0)", "Where the nuclei start")
        label = "P(0)" if model.dimensions == 1 else f"P{k}(0)"
        specs[f"p0.{k}"] = Number(f"p0.{k}", label, "Momentum at the start; sets the energy")
        for name, field in FIELDS.items():
            if isinstance(spec := field.spec, Vector):
                specs.setdefault(
                    f"{name}.{k}", Number(f"{name}.{k}", f"{spec.label} ({coordinate})", spec.help)
                )
    return specs


def varied(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """The scenario with some of its `variables` set."""
    changes: dict[str, Any] = {}
    for name, value in values.items():
        field, _, part = name.partition(".")
        if field in FIELDS and part:
            components = getattr(scenario, field) or FIELDS[field].components(scenario.definition)
            changes.setdefault(field, list(components))[int(part) - 1] = value
        elif field in FIELDS:
            changes[field] = value
        else:
            changes.setdefault("parameters", {})[part or field] = value
    return scenario.replace(**changes)


def namesakes(scenario: Scenario, names: Iterable[str]) -> list[str]:
    """Those names of fields that the model has a parameter of too."""
    return [name for name in names if name in FIELDS and name in scenario.parameters]


def which_is_meant(name: str) -> str:
    whose = "the mass rule's" if name in ("epsilon", "gamma") else "the scenario's"
    return f"{name} is {whose} {name}, not the model's parameter"


def namesake_warnings(scenario: Scenario, vary: Iterable[str]) -> list[str]:
    return [
        f"{which_is_meant(name)}; to vary that, name it parameters.{name}"
        for name in namesakes(scenario, vary)
    ]


def _label(scenario: Scenario, name: str) -> str:
    """A parameter may be named with or without `parameters.`, unless a field has its name."""
    bare = str(name).removeprefix("parameters.")
    if bare not in scenario.parameters or name in FIELDS:
        return name
    return f"parameters.{bare}" if bare in _ROW_KEYS else bare


def grid(scenario: Scenario, vary: Mapping[str, Iterable[Any]], members: int = 1) -> list[StudyPoint]:
    """A point for each combination of the values."""
    try:
        return _grid(scenario, vary, members)
    except InputError as error:
        if notes := namesake_warnings(scenario, vary):
            raise InputError(error.field, f"{error.problem}. Here {notes[0]}", error.repairs) from None
        raise


def _grid(scenario: Scenario, vary: Mapping[str, Iterable[Any]], members: int) -> list[StudyPoint]:
    known, axes = variables(scenario), dict[str, list[Any]]()
    for given, values in vary.items():
        if (name := _label(scenario, given)) in axes:
            raise InputError("vary", f"names {quoted(name)} twice")
        if name not in known:
            raise InputError(
                "vary", f"{scenario.model} has no {quoted(name)} to vary; {suggestion(name, known)}"
            )
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError("vary", f"{name} needs a list of values")
        axes[name] = [known[name].parse(value) for value in itertools.islice(values, MAX_RUNS + 1)]
    check_size(math.prod(map(len, axes.values())), MAX_RUNS)
    labels = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    points = [StudyPoint(each, varied(scenario, each)) for each in labels]
    _refuse_idle_axes(axes, points, members)
    return points


def _refuse_idle_axes(axes: Mapping[str, list[Any]], points: Sequence[StudyPoint], members: int) -> None:
    """Rows must not be labelled with values that they did not run at, or that changed nothing."""
    if not (axes and points):
        return
    first = points[0].scenario
    in_use = set().union(*(fields_in_use(point.scenario) for point in points))
    in_use |= {"seed"} if members > 1 else set()  # it places the members
    for name in axes.keys() & FIELDS.keys() - in_use:
        rule = f" with the {first.mass_rule} mass rule" * first.solver.method.has_mass
        raise InputError("vary", f"{name} has no effect on {first.method}{rule}")
    for name in [name for name in axes if name.startswith("widths.")][:1]:
        raise InputError("vary", f"{name} has no effect on single runs, only on packets and swarms")
    if "energy" in axes and (momenta := [name for name in axes if name.startswith("p0.")]):
        raise InputError(
            "vary", f"energy has no effect beside {momenta[0]}, which sets the energy; vary one of them"
        )
    for name in axes.keys() & {first.definition.momentum_parameter}:
        if first.to_dict().keys() & {"energy", "p0"}:
            raise InputError("vary", f"{name} has no effect where energy or p0 is given; leave that out")
    for labels, scenario in points:
        for name in labels.keys() & fields_in_use(scenario).keys():
            if labels[name] not in (getattr(scenario, name), AUTO):
                problem = f"{name} = {labels[name]} has no effect on {scenario.model}"
                raise InputError("vary", f"{problem}, which would run with {getattr(scenario, name)}")


def check_size(runs: int, limit: int) -> None:
    if not 0 < runs <= limit:
        raise InputError("vary", f"makes {runs} runs; between 1 and {limit} would fit")


def run_points(
    points: Sequence[StudyPoint],
    members: int,
    executor: Executor,
    on_row: Callable[[Row], object] = lambda _: None,
    time_slice: TimeSlice = nullcontext,
) -> list[Row]:
    """A row for each member of each point, in that order; `on_row` sees them as they finish."""
    check_size(len(points) * members, MAX_RUNS)
    runs = []
    for point, k in itertools.product(points, range(members)):
        with time_slice():
            runs.append((point.labels, k, member(point.scenario, k)))
    rows: dict[int, Row] = {}

    def finished(index: int, summary: Summary) -> None:
        labels, k, scenario = runs[index]
        ran = scenario.to_dict() | ({"step": summary["check"]["step"]} if scenario.refines_step else {})
        rows[index] = {**labels, "member": k, **summary, "scenario": ran}
        on_row(rows[index])

    executor([scenario for _, _, scenario in runs], finished)
    return [rows[index] for index in range(len(runs))]


def executor_for(scheduler: str | None, output: str | os.PathLike[str] | None = None) -> Executor:
    executor = on_cluster(scheduler) if scheduler else on_threads()
    return remembering(executor, SweepFile(Path(output))) if output else executor


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    members: int = 1,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Sweep:
    """Runs every combination of some values.

    Args:
        scenario: What all runs have in common.
        vary: Lists of values, by the name of a parameter, a field or a component such as `x0.1`. Where a
            parameter shares a field's name, `gamma` is the field and `parameters.gamma` the model's own.
        members: How many nearby starts to run for each combination.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://host:8786`.
        output: A file that keeps each run as it ends. The same call then resumes from it.

    Returns:
        A list with a dict for each run: its summary, the varied values, `member` and `scenario`. It goes
        straight into `pandas.DataFrame`, and has `to_dict()` and `plot()`.

    Raises:
        ValueError: For a name or a value that is not allowed or has no effect, or over 100 000 runs.
    """
    count = int(MEMBERS.parse(members))
    points = grid(scenario, vary, count)
    for text in namesake_warnings(scenario, vary):
        warnings.warn(text, stacklevel=2)
    return Sweep(run_points(points, count, executor_for(scheduler, output)), list(points[0].labels))
