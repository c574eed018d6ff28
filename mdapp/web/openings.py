"""The case that each page opens on, and each model on that page: one that shows its point.

An opening is a few keys of a state. It applies to a bare page, to a link that names only a model, and to a
model that is chosen from the menu. Links that the app writes hold a version, and get no opening. So an
opening may change from one release to the next, which a default may not.
"""

from __future__ import annotations

from collections.abc import Collection

from mdapp.description.comparison import COMPARISON
from mdapp.description.explorer import EXPLORER
from mdapp.description.studies.kinds import STUDIES
from mdapp.scenario.links.query import State, parse_query

_MODEL_KEY = "model"
_T_FOLLOWS_K = "c.follow=1"
# Where the usual methods all get it right, the one without transitions shows what there is to get right.
_ALL_METHODS = "c.methods=ehrenfest,surface-hopping,mash,born-oppenheimer"

# A page that is not listed opens on its defaults.
_OF_BARE_PAGES = {
    EXPLORER.path: "p.a1=2.1",
    COMPARISON.path: "model=tully-3&p.k=20",
    STUDIES.path: "model=crossing-1d",
}

# Two curves over a wide range. The tab with the sweep has both rules too.
_TWO_CURVES = "s.schemes=paper&s.loosest=0.128&s.tightest=0.002&s.points=7&s.overlay=both"

# These are listed by page, and then by model. A model that is not listed opens on its defaults.
_OF_MODELS: dict[str, dict[str, str]] = {
    EXPLORER.path: {
        # The adaptive mass of a gentle vibration never leaves its floor, so both rules give the same run.
        **dict.fromkeys(("h2", "heh+", "lih"), "mode=adaptive"),
        # Their diabatic populations swing too fast to be read.
        **dict.fromkeys(("retinal", "ferretti-strong"), "populations=adiabatic"),
    },
    COMPARISON.path: {
        "tully-1": f"{_T_FOLLOWS_K}&{_ALL_METHODS}",
        "tully-2": f"{_T_FOLLOWS_K}&{_ALL_METHODS}",
        "tully-3": _T_FOLLOWS_K,
        "tully-simple": f"{_T_FOLLOWS_K}&{_ALL_METHODS}",
        "tully-dual": _T_FOLLOWS_K,
        "tully-extended": "t_end=70",  # By then the part that turns back has left the crossing.
        "double-arch": f"{_T_FOLLOWS_K}&{_ALL_METHODS}",
        "super-exchange": f"{_T_FOLLOWS_K}&c.methods=ehrenfest,surface-hopping,born-oppenheimer",
        "nai": _ALL_METHODS,
        "ferretti-weak": _ALL_METHODS,
        "retinal": "c.basis=adiabatic",
        # With the paper's M and T, the packet would need too large a grid.
        "conical-2d": "p.a1=1&mass=50&t_end=6",
    },
    STUDIES.path: {
        "crossing-1d": _TWO_CURVES,
        "conical-2d": f"{_TWO_CURVES}&p.a1=1&t_end=25",
    },
}


def opened(page: str, state: State, ignored: Collection[str] = ()) -> dict[str, str]:
    """Returns the state that a link opens on. One with a version or with settings is left as it is.

    Args:
        page: The path of the link's page.
        state: The keys of the link.
        ignored: Keys that do not count as settings, such as those of Present mode.
    """
    settings = state.keys() - set(ignored)
    if not settings:
        return {**opening_of_page(page), **state}
    if settings == {_MODEL_KEY}:
        return {**state, **opening_of_model(page, state[_MODEL_KEY])}
    return dict(state)


def opening_of_page(page: str) -> dict[str, str]:
    """Returns the state of a bare page."""
    state = parse_query(_OF_BARE_PAGES.get(page, ""))
    if _MODEL_KEY in state:
        return opening_of_model(page, state[_MODEL_KEY]) | state
    return state


def opening_of_model(page: str, model: str) -> dict[str, str]:
    """Returns the keys that a model opens with on a page, apart from its own name."""
    return parse_query(_OF_MODELS.get(page, {}).get(model, ""))
