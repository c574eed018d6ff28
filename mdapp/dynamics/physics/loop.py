"""The compiled loop: step, measure, record. It serves every model, method, mass rule and width."""

from __future__ import annotations

from typing import Any

import numba

from mdapp.dynamics.compiler.jit import called, inlined
from mdapp.dynamics.compiler.lanes import (
    Mask,
    Real,
    floor,
    fma,
    greater,
    in_all,
    in_any,
    lane,
    lesser,
    maximum,
    minimum,
    sqrt,
    where,
    width,
)
from mdapp.dynamics.compiler.memory import align_stack, borrowed, load, load_tuple, store
from mdapp.dynamics.compiler.vectors import square
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import WATCHED, Constants, Options, Phase, Sample, Tally
from mdapp.dynamics.physics.mass import (
    HOPELESS_BOOST,
    HOPELESS_PE,
    MAX_BOOST,
    boost,
    estimated_gap,
    midpoint_control,
    restarted,
    urgency,
)
from mdapp.dynamics.physics.step import Scheme, Step, take_step

Arrays = tuple[Any, Any, Any, Any]  # Constants and weights, state, density and log

_SLIVER = 1e-3  # a last step shorter than this part of a step joins the one before it
_MAX_NORM_ERROR = 0.5
_STEPS_PER_VISIT = 8
_STATUS, _NEXT_RECORD, _LAST_VISIT = (layout.ROW[name] for name in ("status", "next_record", "last_visit"))


@inlined
def _end_step(
    system: System,
    scheme: Scheme,
    options: Options,
    constants: Constants,
    hamiltonian: Hamiltonian,
    phase: Phase,
    tally: Tally,
    last: Sample,
    dt: Real,
    t: Real,
) -> tuple[Phase, Tally, Sample]:
    """Restarts if need be, chooses the next mass, and measures.

    A run begins with a step of length zero, which measures its start.
    """
    moved, restarts, invariant = dt > 0.0, tally.restarts, tally.invariant
    if options.restarts:
        phase, due = restarted(scheme, constants, hamiltonian, phase, last.gap)
        restarts, invariant = restarts + where(due, 1.0, 0.0), where(due, constants.energy, invariant)
    p, psi = phase.p, phase.psi
    kinetic = 0.5 * square(p)
    gap, noise = estimated_gap(system, scheme, options, hamiltonian, phase, tally, last.gap)

    wanted = root_mass = constants.base_root_mass
    control = midpoint = tally.control
    if options.adaptive:
        ratio = urgency(square(p), gap)
        wanted = root_mass = wanted * boost(options, constants.gamma, ratio)
        if scheme.is_reversible():
            control, is_fresh = fma(ratio, ratio, 1.0), (tally.steps == 0.0) | (restarts > tally.restarts)
            before = where(moved, tally.control, control)
            midpoint = midpoint_control(control, before, tally.midpoint_control, is_fresh)
            ratio = sqrt(maximum(midpoint - 1.0, 0.0))
            root_mass = constants.base_root_mass * boost(options, constants.gamma, ratio)
    phase = scheme.after_mass_change(phase, where(moved, root_mass / tally.root_mass, 1.0))

    fictitious = scheme.fictitious_energy(hamiltonian, phase, root_mass)
    mu0, pe = scheme.potential_energy(hamiltonian, phase), scheme.excitation(hamiltonian, phase)
    total = kinetic + mu0 + fictitious
    invariant = where(moved, invariant, total)
    sample = Sample(
        mass=wanted * wanted,
        pe=pe,
        drift=total - invariant,
        mean_field=kinetic + mu0 - constants.energy,
        ground=kinetic + hamiltonian.lambda0 - constants.energy,
        fictitious=fictitious,
        mu0=mu0,
        gap=gap,
        lambda0=hamiltonian.lambda0,
        true_gap=hamiltonian.level_gap(),
        norm_error=system.norm_error(psi),
    )

    cost = where(moved, float(scheme.stages()), 0.0)
    steps = tally.steps + cost
    status = where(t >= constants.t_pause, layout.PAUSED, layout.RUNNING)
    status = where(steps >= constants.max_steps, layout.STEP_LIMIT, status)
    status = where(t >= constants.t_end, layout.COMPLETED, status)
    cap = where(pe > HOPELESS_PE, HOPELESS_BOOST, MAX_BOOST)
    status = where(wanted >= cap * constants.base_root_mass, layout.RUNAWAY, status)
    tally = Tally(
        t=t,
        steps=steps,
        status=status,
        next_record=tally.next_record,
        last_visit=tally.last_visit,
        next_visit=tally.next_visit,
        root_mass=root_mass,
        control=control,
        midpoint_control=midpoint,
        noise=noise,
        invariant=invariant,
        restarts=restarts,
        pe_integral=fma(0.5 * dt, last.pe + pe, tally.pe_integral),
        pe_sum=fma(cost, pe, tally.pe_sum),
        rejected_steps=tally.rejected_steps,
        peak_fictitious=greater(fictitious, tally.peak_fictitious),
    )
    return phase, tally, sample


@inlined
def _count_visit(numbers: Any, state: Any, density: Any, x: Any, due: Mask) -> None:
    """Adds the time since the last visit to the cell that holds x; the border takes what lies outside."""
    constants, tally = load_tuple(numbers, 0, Constants), load_tuple(state, 0, Tally)
    column = floor((x[0] - constants.left) * constants.column_scale)
    row = floor((x[min(1, len(x) - 1)] - constants.bottom) * constants.row_scale)
    column = fma(floor(column / constants.columns), -constants.column_wrap, column)
    row = fma(floor(row / constants.rows), -constants.row_wrap, row)
    column = minimum(maximum(column, 0.0), constants.columns - 1.0)
    cell = fma(minimum(maximum(row, 0.0), constants.rows - 1.0), constants.columns, column)
    stay = where(due, tally.t - tally.last_visit, 0.0)
    for k in range(width(stay)):
        density[k, numba.uintp(int(lane(cell, k)))] += lane(stay, k)
    following = (tally.t, tally.steps + _STEPS_PER_VISIT)
    store(state, _LAST_VISIT, where(due, following, (tally.last_visit, tally.next_visit)))


@inlined
def _note_crossing(state: Any, crosses: Mask, t: Real, x: Any) -> None:
    known = load_tuple(state, layout.CROSSING, 3)
    store(state, layout.CROSSING, where(crosses & (known[0] == 0.0), (t, x[0], x[min(1, len(x) - 1)]), known))


@inlined
def _accumulate(state: Any, sample: Sample, observed_before: Any, observed: Any, dt: Real) -> None:
    integrals = fma(0.5 * dt, observed, load_tuple(state, layout.INTEGRALS, 4))
    store(state, layout.INTEGRALS, fma(0.5 * dt, observed_before, integrals))
    store(state, layout.NOW, sample)
    watched = sample[:WATCHED]
    store(state, layout.LOW, lesser(watched, load_tuple(state, layout.LOW, WATCHED)))
    store(state, layout.HIGH, greater(watched, load_tuple(state, layout.HIGH, WATCHED)))


@called
def _record(numbers: Any, state: Any, due: Mask, log: Any, count: int) -> int:
    """Copies the state of each due trajectory to the log, with its lane in the last column."""
    constants, tally = load_tuple(numbers, 0, Constants), load_tuple(state, 0, Tally)
    spacing = where(tally.t < constants.fine_until, constants.fine_spacing, constants.coarse_spacing)
    store(state, _NEXT_RECORD, (where(due, tally.t + spacing, tally.next_record),))
    for k in range(width(due)):
        if lane(due, k):
            for row in range(len(state)):
                log[count, row] = state.flat[row * width(due) + k]
            log[count, len(state)] = k
            count += 1
    for block in (layout.LOW, layout.HIGH):
        now, extreme = load_tuple(state, layout.NOW, WATCHED), load_tuple(state, block, WATCHED)
        store(state, block, where(due, now, extreme))
    return count


def advance(system: System, scheme: Scheme, options: Options, own: Any, arrays: Arrays, budget: int) -> int:
    """Takes up to `budget` steps, and returns how many records it wrote to the log.

    It returns as soon as any trajectory stops, so all lanes are always live. A step that fails is
    not kept, so the state is always finite. `own` only gives the type of the method's own rows.
    """
    align_stack()
    system, (numbers, state, density, log) = borrowed((system, arrays))
    system = system.prepared(state)
    first_own_row = len(state) - len(own)
    phase = system.load_phase(state, load_tuple(state, first_own_row, own))
    hamiltonian = system.resumed_at(phase.x)
    count = 0

    for _ in range(budget):
        constants, tally = load_tuple(numbers, 0, Constants), load_tuple(state, 0, Tally)
        last = load_tuple(state, layout.NOW, Sample)
        dt, left = constants.step / tally.root_mass, constants.t_end - tally.t
        angle, t = constants.step, tally.t + dt
        is_last = left < dt * (1 + _SLIVER)
        if in_any(is_last):
            dt, t = where(is_last, left, dt), where(is_last, constants.t_end, t)
            angle = where(is_last, left * tally.root_mass, angle)

        before, weights = hamiltonian.observables, system.load_vector(numbers, layout.WEIGHTS)
        step = Step(dt, angle, tally.root_mass, last.mu0, weights)
        hamiltonian, phase, converged = take_step(system, scheme, hamiltonian, phase, step)
        phase, tally, sample = _end_step(
            system, scheme, options, constants, hamiltonian, phase, tally, last, dt, t
        )

        sane = (abs(sample.drift) < constants.max_drift) & (sample.norm_error < _MAX_NORM_ERROR)
        if not (in_all(sane) and converged):
            status = where(sane, layout.RUNNING if converged else layout.SCF_FAILED, layout.UNSTABLE)
            store(state, _STATUS, (where(hamiltonian.defined, status, layout.UNDEFINED),))
            break

        store(state, 0, tally)
        phase = system.store_phase(state, phase)
        store(state, first_own_row, phase.own)
        _accumulate(state, sample, before, hamiltonian.observables, dt)
        crosses = sample.true_gap + sample.true_gap < last.true_gap  # it would close within another step
        if in_any(crosses):
            _note_crossing(state, crosses, t, phase.x)
        stops = tally.status > 0.0
        due = stops | (tally.steps >= tally.next_visit)
        if in_any(due):
            _count_visit(numbers, state, density, phase.x, due)
        due = t >= load(state, _NEXT_RECORD)
        if in_any(due):
            count = _record(numbers, state, due, log, count)
            if count + width(t) > len(log):
                break
        if in_any(stops):
            break
    return count
