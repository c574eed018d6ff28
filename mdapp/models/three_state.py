"""Three states in a well: the ground state passes from the first to the last, by two crossings."""

from mdapp.inputs.specs import Number
from mdapp.models.potential import Potential

MODELS = [
    Potential(
        name="three-state",
        title="Three states (1D)",
        coordinates=("X",),
        matrix=(
            ("X^2/2 + X + shift", "delta", "0"),
            ("delta", "X^2/2", "delta"),
            ("0", "delta", "X^2/2 - X + shift"),
        ),
        parameters=(
            Number(
                "delta",
                "δ",
                "Mixes neighbouring states",
                title="Coupling",
                default=0.15,
                slider=(0, 1),
                limits=(0, 100),
            ),
            Number(
                "shift",
                "shift",
                "The crossings lie at X = ±shift",
                title="Energy",
                default=1.0,
                slider=(0, 2),
                limits=(-100, 100),
            ),
        ),
        observables=("X^2", "X", "abs(X)", "cos(2*X)"),
        x0=(-2.5,),
        energy=2.0,
        t_end=8.0,
        sliders={"energy": (1.7, 5), "t_end": (1, 500), "x0": (-4, 4)},
    )
]
