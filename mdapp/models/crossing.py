"""The paper's one-dimensional problem: an avoided crossing with gap 2 delta at X = 0."""

from mdapp.inputs.specs import Number
from mdapp.models.potential import Potential

_WALL = "max(abs(X) - 2, 0)^2 - 1"
_A = "(X*cos(2*X) + delta*sin(2*X))"
_B = "delta*cos(2*X) - X*sin(2*X)"

MODELS = [
    Potential(
        name="crossing-1d",
        title="Avoided crossing (1D)",
        coordinates=("X",),
        matrix=((f"{_WALL} + {_A}", _B), (_B, f"{_WALL} - {_A}")),
        parameters=(
            Number(
                "delta",
                "δ",
                "Half the gap at the crossing",
                title="Coupling",
                default=0.1,
                slider=(0, 1),
                limits=(0, 100),
            ),
        ),
        observables=("X^2", "X", "abs(X)", "cos(2*X)"),
        intersection_at=(0.0,),
        printed=(
            r"\begin{aligned} V &= s + \begin{pmatrix} a & b \\ b & -a \end{pmatrix} \\"
            r"s &= \max(|X| - 2, 0)^2 - 1 \\"
            r"a &= X \cos 2X + \delta \sin 2X \\ b &= \delta \cos 2X - X \sin 2X \end{aligned}"
        ),
        is_from_paper=True,
        group="The paper's models",
        position=1,
        x0=(-4.0,),
        energy=1.0,
        t_end=8.0,
        sliders={"energy": (-1, 5), "t_end": (1, 1000), "x0": (-5, 5)},
    )
]
