"""What is wrong with a state, and a valid state near it.

A wrong value stays in the state and in its box. The other controls, and the plots of a link, come from a
*stand-in*: the state with each wrong value taken back.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.scenario.links.blame import key_of
from mdapp.scenario.links.keys import is_scenario_key
from mdapp.scenario.links.query import State, is_among
from mdapp.web import typed
from mdapp.web.content import Content, offer
from mdapp.web.contract import Offer

# A trial returns the content of a state, or raises an InputError.
Trial = Callable[[State], Content]

_MOST_FAULTS = 12  # After so many, the defaults stand in for the whole state.
_MOST_SUSPECTS = 16
_DEFINING_THE_MODEL = (
    "model",
    "atoms",
    "curves",
    "columns",
    "template",
    "coordinates",
    "definitions",
    "states",
    "v.",
)
_WRONG_IN_ANY_STATE = (Code.MALFORMED, Code.AMBIGUOUS, Code.OUT_OF_RANGE)


class Fault(NamedTuple):
    key: str  # The state need not have it, since a default may be to blame.
    error: InputError


class StandIn(NamedTuple):
    """A valid state and its content. Without faults, it is the very state that was asked for."""

    state: State
    content: Content
    faults: list[Fault]


def is_of_the_model(fault: Fault) -> bool:
    """Returns whether a fault lies in what defines the model, so that a stand-in may have another."""
    return is_among(fault.key, _DEFINING_THE_MODEL)


def fault_of(error: InputError, state: State) -> Fault:
    return Fault(error.field if error.field in state else key_of(error, state), error)


def stand_in_for(state: State, before: State, trial: Trial, quick_trial: Trial) -> StandIn:
    """Takes wrong values back, one by one, until the trial passes.

    Args:
        state: What the user has.
        before: The last valid text of each key that has changed since. It is empty for a key that was unset.
        trial: What the stand-in must pass.
        quick_trial: A trial that solves nothing, for the search among suspects.
    """
    faults: dict[str, Fault] = {}
    candidate = state
    for _ in range(_MOST_FAULTS):
        try:
            return StandIn(candidate, trial(candidate), list(faults.values()))
        except InputError as error:
            fault = fault_of(error, candidate)
        if not faults or _is_users_own(fault, state, candidate):
            faults.setdefault(fault.key, fault)
        candidate = _without_fault(fault, candidate, before, quick_trial)
    try:
        content = trial({})
    except InputError:  # A server's limits may be too tight even for the defaults.
        content = quick_trial({})
    return StandIn({}, content, list(faults.values()))


def _is_users_own(fault: Fault, state: State, candidate: State) -> bool:
    """Whether a further fault is in the state too, and does not come of what was taken back."""
    if fault.key not in state or state[fault.key] != candidate.get(fault.key):
        return False
    if fault.error.code is Code.UNKNOWN:
        taken_back = [key for key in state if state[key] != candidate.get(key)]
        return not any(is_among(key, _DEFINING_THE_MODEL) for key in taken_back)
    return fault.error.code in _WRONG_IN_ANY_STATE


def _without_fault(fault: Fault, state: State, before: State, quick_trial: Trial) -> State:
    if fault.key in state:
        return _taken_back(fault.key, state, before)
    for candidate in _ways_around(fault, state, before):
        try:
            quick_trial(candidate)
        except InputError as error:
            if fault_of(error, candidate).key == fault.key:
                continue
        return candidate
    return {key: text for key, text in state.items() if not is_scenario_key(key)}


def _ways_around(fault: Fault, state: State, before: State) -> Iterator[State]:
    """Yields states that may do where a default is at fault, as E is after the start has been moved."""
    suspects = [key for key in reversed(list(state)) if is_scenario_key(key) and key != "model"]
    # The latest changes come first, and then the numbers, which leave the model as it is.
    suspects.sort(key=lambda key: (key not in before, is_among(key, _DEFINING_THE_MODEL)))
    for key in suspects[:_MOST_SUSPECTS]:
        yield _taken_back(key, state, before)
    for value in fault.error.repairs.values():
        yield {**state, fault.key: value}


def _taken_back(key: str, state: State, before: State) -> State:
    """Returns the state with the key's last valid text, or without the key if that has been tried."""
    if before.get(key) and before[key] != state[key]:
        return {**state, key: before[key]}
    return {name: text for name, text in state.items() if name != key}


def repairs_of(fault: Fault, state: State, before: State) -> list[Offer]:
    """Returns the buttons that mend a fault."""
    key, error = fault
    texts = dict(error.repairs) or typed.closed_brackets(key, state)
    # A number out of range is offered its limit, which few want. So it is offered the way back too.
    if key in state and (error.code is Code.OUT_OF_RANGE or not texts):
        last_valid = before.get(key, "").strip()
        if last_valid:
            label = "Back to the last valid atoms" if key == "atoms" else f"Back to {quoted(last_valid)}"
            texts[label] = last_valid
        if not (last_valid and is_among(key, _DEFINING_THE_MODEL)):  # That default is a template's text.
            texts["Back to the default"] = ""
    return [offer(label, {key: text}) for label, text in texts.items()]
