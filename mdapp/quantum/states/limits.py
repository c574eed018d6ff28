"""What may be asked of the solver for exact states."""

from mdapp.inputs.specs import Number

QUANTUM_MASS = Number(
    "quantum_mass",
    "M",
    "The nuclear mass in the Schrödinger equation",
    title="Nuclear mass",
    slider=(10, 1e5),
    limits=(1, 1e9),
    log=True,
)
POINTS_PER_WAVE = Number(
    "points_per_wave", "Points per wave", "Grid points for the shortest wavelength", limits=(2, 100)
)
MAX_UNKNOWNS = 80_000  # This holds for a 2D grid with two real states. In 1D there may be twice as many.
