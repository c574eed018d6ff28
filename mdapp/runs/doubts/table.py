"""The caution about a run that goes beyond the ends of its table, at a record or between two."""

from __future__ import annotations

import numpy as np
from scipy import spatial

from mdapp.arrays import Array
from mdapp.cautions import Caution
from mdapp.landscape.masks import Indices
from mdapp.runs import setup
from mdapp.runs.density import wraps_around
from mdapp.runs.recording import Recording
from mdapp.runs.table_ends import turns, wording
from mdapp.runs.table_ends.gauge import Gauge, overshoots

_UNCOUNTED_STEPS = 8  # The density counts only every so many steps.


def beyond_table(run: Recording) -> Caution | None:
    """Returns a caution if the run went where it matters how the curves go on beyond their table."""
    scenario = run.scenario
    if not scenario.definition.curves:
        return None
    places, records = _known_places(run)
    distances = overshoots(scenario, places)
    if not distances.any():
        return None
    matters = Gauge(scenario).matters(places, run.populations()[records])
    if not matters.any():
        return None
    if matters[0]:
        return wording.beyond_table(
            scenario, "The run starts outside its table, and goes", distances[matters], wording.START_INSIDE
        )
    return wording.beyond_table(scenario, "The run goes", distances[matters], wording.LESS_MOTION)


def _known_places(run: Recording) -> tuple[Array, Indices]:
    """Returns places that the run has reached, shape (places, d), and the record that is nearest to each."""
    places = [run.x]
    records = [np.arange(len(run.x))]
    dimensions = run.scenario.definition.dimensions
    # After an instability the energy tells nothing, and a map of two coordinates does not place a third.
    if run.status != "unstable" and dimensions <= 2 and run.density.any():
        between = _counted_places(run)
        if turns.has_turning_points(run.scenario):
            between = np.vstack([between, _farthest_turn(run, -1), _farthest_turn(run, 1)])
        places.append(between)
        records.append(spatial.KDTree(np.nan_to_num(run.x)).query(between)[1])
    return np.vstack(places), np.concatenate(records)


def _counted_places(run: Recording) -> Array:
    """Returns a point for each cell in which the run spent time: the one nearest to the start."""
    columns = []
    # The density has the first coordinate along its last axis.
    cells_and_counts = zip(np.nonzero(run.density.T), run.density.T.shape, strict=True)
    for axis, (cells, count) in zip(range(len(run.box)), cells_and_counts, strict=False):
        low, high = run.box[axis]
        edges = np.linspace(low, high, count + 1)
        if not wraps_around(run.scenario, axis):
            edges[[0, -1]] = -np.inf, np.inf  # The cells at the border count all that lies beyond.
        columns.append(np.clip(run.scenario.x0[axis], edges[cells], edges[cells + 1]))
    return np.column_stack(columns)


def _farthest_turn(run: Recording, direction: int) -> Array:
    """Returns the farthest turning point in a direction, shape (1, 1), or (0, 1) if the run did not turn."""
    scenario = run.scenario
    x = run.x[:, 0]
    p = setup.momenta_in(run.records, scenario)[:, 0]
    record = int(np.argmax(direction * x))
    farthest_counted = (direction * _counted_places(run)).max()
    unrecorded = farthest_counted - direction * x[record]
    if unrecorded <= 0 and not turns.is_beside_turn(p, direction)[record]:
        return np.empty((0, 1))

    # The populations may have changed on the way, so the search ends where the density rules a visit out.
    cell = np.ptp(run.box[0]) / run.density.size
    uncounted = turns.longest_way(scenario, _UNCOUNTED_STEPS * run.t[-1] / max(run.steps, 1))
    way = direction * (max(unrecorded, 0) + cell + uncounted)
    chosen = [record]
    return turns.turning_points(scenario, x[chosen], p[chosen], run.populations()[chosen], way)[:, None]
