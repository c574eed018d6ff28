"""The paper's two-dimensional problem: a conical intersection at (a1, a2)."""

import math

from mdapp.inputs.specs import Number
from mdapp.models.potential import Potential

_WELL = "(X1^2 + alpha*X2^2)/2 + beta*sin(X1*X2)"
_U = "eta*atan((X1 - a1)/eta)"
_W = "eta*atan((X2 - a2)/eta)"

MODELS = [
    Potential(
        name="conical-2d",
        title="Conical intersection (2D)",
        coordinates=("X1", "X2"),
        matrix=((f"{_WELL} + {_U}", _W), (_W, f"{_WELL} - {_U}")),
        parameters=(
            Number(
                "a1",
                "a₁",
                "Where the surfaces meet, along X₁",
                title="Cone position",
                default=2.25,
                slider=(0, 4),
                limits=(-100, 100),
            ),
            Number(
                "a2",
                "a₂",
                "Where the surfaces meet, along X₂",
                title="Cone offset",
                default=0.0,
                slider=(-3, 3),
                limits=(-100, 100),
            ),
            Number(
                "alpha",
                "α",
                "How steep the well is along X₂",
                title="Stiffness",
                default=math.sqrt(2),
                slider=(0.5, 3),
                limits=(1e-3, 1e3),
            ),
            Number(
                "beta",
                "β",
                "Makes the motion chaotic",
                title="Ripple",
                default=2.0,
                slider=(0, 4),
                limits=(-100, 100),
            ),
            Number(
                "eta",
                "η",
                "Sets the size of the gap too",
                title="Cone size",
                default=0.5,
                slider=(0.1, 2),
                limits=(1e-6, 100),
            ),
        ),
        main_parameters=("a1", "a2", "eta"),
        observables=("sin(X1*X2)", "X1^2", "X1", "X2^2"),
        intersection_at=("a1", "a2"),
        printed=(
            r"\begin{aligned} V &= s + \eta \begin{pmatrix} u & w \\ w & -u \end{pmatrix} \\"
            r"s &= \tfrac12 (X_1^2 + \alpha X_2^2) + \beta \sin X_1 X_2 \\"
            r"u &= \arctan\frac{X_1 - a_1}{\eta} \\ w &= \arctan\frac{X_2 - a_2}{\eta} \end{aligned}"
        ),
        is_from_paper=True,
        group="The paper's models",
        position=0,
        x0=(-2.0, 0.5),
        energy=2.0,
        t_end=100.0,
        sliders={"energy": (0, 5), "t_end": (1, 5000), "x0": (-4, 4)},
    )
]
