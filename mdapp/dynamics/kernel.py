"""The compiled loop: step, measure, record. It serves every model, method, mass rule and width."""

from __future__ import annotations

from typing import Any

import numba

from mdapp.dynamics import state as layout
from mdapp.dynamics.integrators import INNER_JUMP, OUTER_JUMP, step
from mdapp.dynamics.jit import called, entry_point, inlined
from mdapp.dynamics.lanes import (
    Mask,
    Real,
    filled,
    floor,
    fma,
    greater,
    in_all,
    in_any,
    lane,
    lesser,
    maximum,
    minimum,
    where,
    width,
)
from mdapp.dynamics.mass import (
    HOPELESS_BOOST,
    HOPELESS_PE,
    MAX_BOOST,
    boost,
    estimated_gap,
    restarted,
    reversible_rate,
)
from mdapp.dynamics.memory import align_stack, borrowed, load, load_tuple, store
from mdapp.dynamics.state import WATCHED, Options, Phase, Sample, Settings, Site, System, Tally
from mdapp.dynamics.vectors import scaled, square

Arrays = tuple[Any, Any, Any, Any]  # Settings, state, density and log

_SLIVER = 1e-3  # a last step shorter than this part of a step joins the one before it
_MAX_NORM_ERROR = 0.5
_STEPS_PER_VISIT = 8
_STATUS, _NEXT_RECORD, _LAST_VISIT = (layout.ROW[name] for name in ("status", "next_record", "last_visit"))


@inlined
def _settle(
    system: System,
    options: Options,
    settings: Settings,
    site: Site,
    phase: Phase,
    tally: Tally,
    last: Sample,
    dt: Real,
    t: Real,
) -> tuple[Phase, Tally, Sample]:
    """Ends a step: restarts if need be, chooses the next mass, and measures.

    A run begins with a step of length zero, which measures its start.
    """
    moved, restarts, invariant = dt > 0.0, tally.restarts, tally.invariant
    if options.restarts:
        phase, due = restarted(options, settings, site, phase, last.gap)
        restarts, invariant = restarts + where(due, 1.0, 0.0), where(due, settings.energy, invariant)
    x, p, psi, psi_dot = phase
    kinetic = 0.5 * square(p)
    gap, noise = estimated_gap(system, options, site, phase, tally, last.gap)

    wanted = rate = settings.base_rate
    if options.adaptive:
        wanted = rate = wanted * boost(options, settings.gamma, square(p), gap)
        if options.reversible:
            rate = where(moved, reversible_rate(wanted, tally.rate), wanted)
    fictitious = filled(dt, 0.0)
    if options.scheme == layout.RATTLE:
        if options.reversible:
            psi_dot = scaled(where(moved, rate / tally.rate, 1.0), psi_dot)
        fictitious = site.occupation * square(psi_dot) / (rate * rate)

    mu0 = site.energy(psi)
    pe = filled(dt, 0.0) if options.scheme == layout.BORN_OPPENHEIMER else site.excitation(psi)
    total = kinetic + mu0 + fictitious
    invariant = where(moved, invariant, total)
    sample = Sample(
        mass=wanted * wanted,
        pe=pe,
        drift=total - invariant,
        mean_field=kinetic + mu0 - settings.energy,
        ground=kinetic + site.lambda0 - settings.energy,
        fictitious=fictitious,
        mu0=mu0,
        gap=gap,
        lambda0=site.lambda0,
        true_gap=site.true_gap,
        norm_error=system.norm_error(psi),
    )

    cost = where(moved, 3.0 if options.fourth_order else 1.0, 0.0)
    steps = tally.steps + cost
    status = where(t >= settings.t_pause, layout.PAUSED, layout.RUNNING)
    status = where(steps >= settings.max_steps, layout.STEP_LIMIT, status)
    status = where(t >= settings.t_end, layout.COMPLETED, status)
    cap = where(pe > HOPELESS_PE, HOPELESS_BOOST, MAX_BOOST)
    status = where(wanted >= cap * settings.base_rate, layout.RUNAWAY, status)
    tally = Tally(
        t=t,
        steps=steps,
        status=status,
        next_record=tally.next_record,
        last_visit=tally.last_visit,
        next_visit=tally.next_visit,
        rate=rate,
        noise=noise,
        invariant=invariant,
        restarts=restarts,
        pe_integral=fma(0.5 * dt, last.pe + pe, tally.pe_integral),
        pe_sum=fma(cost, pe, tally.pe_sum),
        rejected_steps=tally.rejected_steps,
        peak_fictitious=greater(fictitious, tally.peak_fictitious),
    )
    return Phase(x, p, psi, psi_dot), tally, sample


@inlined
def _count_visit(numbers: Any, state: Any, density: Any, x: Any, due: Mask) -> None:
    """Adds the time since the last visit to the cell that holds x; the border takes what lies outside."""
    settings, tally = load_tuple(numbers, 0, Settings), load_tuple(state, 0, Tally)
    column = floor((x[0] - settings.left) * settings.column_scale)
    row = floor((x[min(1, len(x) - 1)] - settings.bottom) * settings.row_scale)
    column = minimum(maximum(column, 0.0), settings.columns - 1.0)
    cell = fma(minimum(maximum(row, 0.0), settings.rows - 1.0), settings.columns, column)
    stay = where(due, tally.t - tally.last_visit, 0.0)
    for k in range(width(stay)):
        density[k, numba.uintp(int(lane(cell, k)))] += lane(stay, k)
    following = (tally.t, tally.steps + _STEPS_PER_VISIT)
    store(state, _LAST_VISIT, where(due, following, (tally.last_visit, tally.next_visit)))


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
    settings, tally = load_tuple(numbers, 0, Settings), load_tuple(state, 0, Tally)
    spacing = where(tally.t < settings.fine_until, settings.fine_spacing, settings.coarse_spacing)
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


@inlined
def _loop(system: System, options: Options, arrays: Arrays, budget: int) -> int:
    """Takes up to `budget` steps, and returns how many records it wrote to the log.

    It returns as soon as any trajectory stops, so all lanes are always live. A step that fails is
    not kept, so the state is always finite.
    """
    system, (numbers, state, density, log) = borrowed((system, arrays))
    phase = system.load_phase(state)
    site = system.site_at(phase.x)
    count = 0

    for _ in range(budget):
        settings, tally = load_tuple(numbers, 0, Settings), load_tuple(state, 0, Tally)
        last = load_tuple(state, layout.NOW, Sample)
        dt, left = settings.step / tally.rate, settings.t_end - tally.t
        angle, t = settings.step, tally.t + dt
        is_last = left < dt * (1 + _SLIVER)
        if in_any(is_last):
            dt, t = where(is_last, left, dt), where(is_last, settings.t_end, t)
            angle = where(is_last, left * tally.rate, angle)

        before, converged = site.observables, True
        for jump in range(3 if options.fourth_order else 1):
            part = 1.0 if not options.fourth_order else INNER_JUMP if jump == 1 else OUTER_JUMP
            site, phase, converged = step(
                system, options, site, phase, part * dt, part * angle, tally.rate, last.mu0
            )
        phase, tally, sample = _settle(system, options, settings, site, phase, tally, last, dt, t)

        sane = (abs(sample.drift) < settings.max_drift) & (sample.norm_error < _MAX_NORM_ERROR)
        if not (in_all(sane) and converged):
            status = where(sane, layout.RUNNING if converged else layout.SCF_FAILED, layout.UNSTABLE)
            store(state, _STATUS, (where(site.defined, status, layout.UNDEFINED),))
            break

        store(state, 0, tally)
        system.store_phase(state, phase)
        _accumulate(state, sample, before, site.observables, dt)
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


@inlined
def _two_state_loop(system: System, options: Options, arrays: Arrays, budget: int) -> int:
    align_stack()
    if options.scheme == layout.STORMER_VERLET and not (options.restarts or options.perturbed):
        # The same loop with the most common choices as constants, which frees registers.
        plain = Options(
            scheme=layout.STORMER_VERLET,
            fourth_order=False,
            translated=options.translated,
            adaptive=options.adaptive,
            perturbed=False,
            smooth=options.smooth,
            reversible=False,
            restarts=False,
        )
        return _loop(system, plain, arrays, budget)
    return _loop(system, options, arrays, budget)


# One function for each set of argument types: processes that compile different ones at the same
# time would otherwise race for one cache index.


@entry_point
def single(system: System, options: Options, arrays: Arrays, budget: int) -> int:
    return _two_state_loop(system, options, arrays, budget)


@entry_point
def lanes(system: System, options: Options, arrays: Arrays, budget: int) -> int:
    return _two_state_loop(system, options, arrays, budget)


@entry_point
def matrix(system: System, options: Options, arrays: Arrays, budget: int) -> int:
    return _loop(system, options, arrays, budget)
