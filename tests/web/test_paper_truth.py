"""The verdicts on the two pages about the paper agree with their curves, and with the formulas."""

import math
import random
import re

import pytest

from mdapp import simulate
from mdapp.studies.paper.figures import FIGURES
from tests.support.claims import Claims, Screen, number

claim = Claims()


def passage_of(screen):
    return [
        number(screen.reply["values"][f"lz.{name}"]["box"]["value"]) for name in ("delta", "speed", "mass")
    ]


def formula_of(screen):
    delta, speed, mass = passage_of(screen)
    return math.exp(-math.pi * delta**2 * math.sqrt(mass) / speed)


def to_three_digits(text):
    return pytest.approx(number(text), rel=5.1e-3, abs=0)


@claim(r"The run ends with # in the upper state, and")
def run(screen, share):
    assert screen.curve("populations", "on the upper level")[1][-1] == to_three_digits(share)


@claim(r"the formula gives (less than )?#")
def formula(screen, is_bound, share):
    if is_bound:
        assert formula_of(screen) < number(share)
    else:
        assert formula_of(screen) == to_three_digits(share)
    differs = screen.curve("populations", "on the upper level")[1][-1] != pytest.approx(
        formula_of(screen), rel=0.12, abs=0
    )
    assert "They differ" in screen.headline or not differs


@claim(r"They differ because the formula is for an endless run")
def finite_run(screen):
    """To first order, each end of a run leaves the amplitude δP / (4 √M λ₁³), which accounts for it all."""
    delta, speed, mass = passage_of(screen)
    t, excited = screen.curve("populations", "on the upper level")
    from_one_end = delta * speed / (4 * math.sqrt(mass) * math.hypot(speed * t[-1], delta) ** 3)
    assert abs(math.sqrt(excited[-1]) - math.sqrt(formula_of(screen))) < 2.1 * from_one_end


@claim(r"The adaptive rule would pick this mass at ε = #")
def tolerance(screen, epsilon):
    delta, speed, mass = passage_of(screen)
    picked = max(1, (speed**0.5 / (2 * delta)) ** 4) / number(epsilon) ** 2
    assert picked == pytest.approx(mass, rel=0.011)
    assert screen.curve("tolerance", "this passage")[0][0] == to_three_digits(epsilon)


@pytest.mark.parametrize("seed", range(20))
def test_random_passages(visitor, seed):
    chance = random.Random(seed)
    state = {
        "lz.delta": f"{chance.uniform(0.01, 0.5):.3g}",
        "lz.speed": f"{0.2 * 20 ** chance.random():.3g}",
        "lz.mass": f"{10 ** chance.uniform(1, 5):.3g}",
    }
    claim.hold(visitor.settle(state, page="landau-zener"))


@pytest.mark.parametrize(
    "state", [{"lz.delta": "0.3"}, {"lz.delta": "0.5", "lz.speed": "0.2", "lz.mass": "1e6"}]
)
def test_a_rare_jump_keeps_its_digits(visitor, state):
    reply = visitor.settle(state, page="landau-zener")
    assert not re.search(r"0\.0000", reply["headline"])
    claim.hold(reply)


@pytest.mark.parametrize("seed", range(6))
def test_a_changed_figure_makes_no_claim_and_hides_no_warning(visitor, seed):
    chance = random.Random(seed)
    name = chance.choice(["10", "11"])
    changes = {"t_end": round(chance.uniform(2, 6), 1), "step": chance.choice([0.032, 0.3, 1])}
    state = {"figure": name} | {f"f.{key}": str(value) for key, value in changes.items()}
    reply = visitor.settle(state, page="paper")
    assert reply["headline"] == "Changed from the paper's values."
    figure = FIGURES[name]
    results = [simulate(each) for each in figure.runs(figure.scenario(changes)).values()]
    titles = {
        caution.title for result in results if result.status == "completed" for caution in result.cautions
    }
    assert Screen(reply).warnings == titles
    assert len(reply["notices"]) == sum(result.status != "completed" for result in results)


def test_the_mass_does_rest_on_its_floor_and_leap(visitor):
    screen = Screen(visitor.settle({"figure": "3"}, page="paper"))
    assert screen.headline == "M rests on its floor and leaps at each pass of the cone."
    floor = 0.004**-2
    mass = screen.curve("mass-0", "Adaptive")[1]
    assert mass.min() == pytest.approx(floor, rel=1e-3)
    assert mass.max() > 10 * floor
