"""The named parts of a run, as the kernel and Python both see them.

A state vector is a Tally, the observables' integrals, a Crossing, the latest Sample, its extremes since the
last record, and the Phase. Energies are in hartree, and time and momentum are scaled: see
scenario/scales.py. A record is a copy of it, so every record is also an exact checkpoint.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from mdapp.dynamics.compiler.lanes import Real
from mdapp.dynamics.compiler.vectors import Vec

RUNNING, PAUSED, COMPLETED, STEP_LIMIT, RUNAWAY, UNSTABLE, UNDEFINED, SCF_FAILED = range(8)
DENSITY_CELLS = 64 * 64 + 8  # the spare ones keep the lanes out of each other's cache sets


class Options(NamedTuple):
    """How the mass is chosen. Trajectories must share these, and their Scheme, to run side by side."""

    adaptive: bool
    perturbed: bool
    smooth: bool
    restarts: bool


class Constants(NamedTuple):
    """The numbers of one trajectory."""

    base_root_mass: Real  # sqrt(M): the uniform one, or the least, 1/epsilon
    gamma: Real
    step: Real
    energy: Real
    restart_tolerance: Real
    t_end: Real
    t_pause: Real
    max_steps: Real
    max_drift: Real
    fine_until: Real  # records lie close together up to this time, and wide apart after it
    fine_spacing: Real
    coarse_spacing: Real
    left: Real  # the grid that counts the time spent in each place
    bottom: Real
    column_scale: Real
    row_scale: Real
    columns: Real
    rows: Real
    column_wrap: Real  # as `columns` where the grid covers one period, and else 0
    row_wrap: Real


class Tally(NamedTuple):
    t: Real
    steps: Real
    status: Real
    next_record: Real
    last_visit: Real  # when the density was last added to
    next_visit: Real  # and at which step it will be again
    root_mass: Real  # sqrt(M) for the next step
    control: Real  # these two choose it reversibly: see mass.midpoint_control
    midpoint_control: Real
    noise: Real  # state of the random number generator
    invariant: Real  # the conserved energy, as it was at the start
    restarts: Real
    pe_integral: Real
    pe_sum: Real
    rejected_steps: Real  # these two serve the kinetic-energy rule
    peak_fictitious: Real


class Sample(NamedTuple):
    """What is measured after every step. The three energies are differences from their start."""

    mass: Real
    pe: Real
    drift: Real  # |P|^2/2 + mu0 + fictitious
    mean_field: Real  # |P|^2/2 + mu0
    ground: Real  # |P|^2/2 + lambda0
    fictitious: Real
    norm_error: Real
    mu0: Real
    gap: Real  # mu1 - mu0
    lambda0: Real
    true_gap: Real


class Crossing(NamedTuple):
    """Where the two lowest levels first met, as far as the steps could tell. Until then, t = 0."""

    t: Real
    x1: Real
    x2: Real


class Phase(NamedTuple):
    x: Vec
    p: Vec
    psi: Vec
    psi_dot: Vec  # Car-Parrinello's velocity; for a method that moves on one surface, that surface's state
    own: Any  # a NamedTuple of Reals that belongs to the method: the last rows of a state vector


WEIGHTS = len(Constants._fields)  # those of a Step follow the Constants
INTEGRALS = len(Tally._fields)  # of the four observables
CROSSING = INTEGRALS + 4
NOW = CROSSING + len(Crossing._fields)
LOW = NOW + len(Sample._fields)
WATCHED = Sample._fields.index("mu0")  # the fields before it have their extremes kept
HIGH = LOW + WATCHED
PHASE = HIGH + WATCHED
ROW = {name: row for row, name in enumerate(Tally._fields)}
ROW |= {name: NOW + row for row, name in enumerate(Sample._fields)}
