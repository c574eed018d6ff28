"""The inputs that were given to each release. Its folder holds what it made of them."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Release:
    name: str
    scenarios: dict
    links: list
    exports: dict  # the link behind each exported file
    script: str  # the link whose "Copy as Python" was kept
    sweep: list  # the command's arguments

    @property
    def folder(self):
        return Path(__file__).with_name(self.name)


CP = {"method": "car-parrinello"}
SCENARIOS = {
    "cone": {"parameters": {"a1": 2.1}, "t_end": 5},
    "reference": {"model": "crossing-1d", "method": "born-oppenheimer"},
    "standard": {"model": "crossing-1d", "mass": 900, "formulation": "standard", "restart_tolerance": 0.01},
    "exponential": {"model": "crossing-1d", "mass": 1600, "integrator": "exponential", "p0": [2.5]},
    "fourth-order": {"mass": 400, "integrator": "exponential4", "t_end": 5, "max_steps": 5000},
    "comoving": {"model": "crossing-1d", **CP, "electron_start": "comoving", "mass_floor": "smooth"},
    "intervals": {"model": "crossing-1d", **CP, "mass_rule": "kinetic-energy", "interval": 0.25},
    "random": {"model": "three-state", "mass_rule": "adaptive-random", "seed": 7, "gamma": 3, "t_end": 2},
    "tully": {"model": "tully-dual", "mass": 2000, "parameters": {"k": 16}},
    "molecule": {"model": "lih", "mass": 400, "t_end": 1},
    "typed": {
        "potential": {"coordinates": ["q", "r"], "matrix": [["q^2 + r^2", "e q"], ["q e", "3 + |r|"]]},
        "parameters": {"e": 0.3},
        "x0": [0.5, -0.5],
        "t_end": 3,
    },
    "complex": {"potential": {"matrix": [["x^2", "0.3j"], ["-0.3j", "x^2 + x"]]}, "mass": 300, "t_end": 2},
    "own-molecule": {"model": "hehe-6-31g", "mass": 400, "t_end": 0.5},
}
TYPED_BY_HAND = 'Model = "Crossing-1D"  # δ below\r\n"T end" = "2,5"\r\n[parameters]\r\nDelta = 0.25\r\n'
LINKS = [
    "?v=1&p.a1=2.1&t_end=20",
    "?v=1&model=crossing-1d&mode=uniform&method=car-parrinello&tab=electrons&focus=gap&present=1",
    "?v=1&model=crossing-1d&p.delta=0,3&mass=5000&observable=X&window=1%3B+2&lesson=adaptive",
    "?v=1&model=crossing-1d&method=car-parrinello&rule=kinetic-energy&mode=adaptive&kinetic_tolerance=0.001",
    "?v=1&model=crossing-1d&p.delta=0.5&tab=exact&quantum_mass=400",
    "?v=1&t_end=12&members=2&place=intersection&tab=surfaces&x0.2=0.4&pin1=method%3Dborn-oppenheimer%26t_end%3D9",
    "?v=1&model=custom",
    "?v=1&model=custom&template=jahn-teller&t_end=4&p.k=0.3",
    "?v=1&model=custom&template=ladder&t_end=1",
    "?v=1&model=custom&template=oscillator&states=3&v.1.3=c+x&p.c=0.2&t_end=1",
    "?v=1&model=tully-simple&p.k=12",
    "?v=1&model=h4&x0.1=1,5&p0.1=0.8&t_end=0.5",
    "studies?v=1&model=crossing-1d&s.methods=ehrenfest,car-parrinello&s.rules=adaptive&s.schemes=paper"
    "&s.gammas=2;4&s.gaps=0.2&s.loosest=0.1&s.tightest=0.05&s.points=2",
    "studies?v=1&model=crossing-1d&study=sweep&s.vary=delta&s.from=0.1&s.to=0.4&s.scale=log&s.points=3"
    "&s.quantity=final_pe&s.members=2",
    "studies?v=1&t_end=2&study=heat&s.vary=a1&s.vary2=x0.1&s.from2=-2&s.to2=-1&s.points=2",
    "studies?v=1&model=crossing-1d&study=cheapest&s.target=0.01",
    "landau-zener?v=1&lz.delta=0.2&lz.speed=2&lz.mass=400",
    "paper?v=1&figure=3&f.t_end=20&f.a1=2.4",
]
LESSON = """# Größe der Lücke

## A step

**Predict.** What happens to $p_E$ as the gap closes?

$$p = e^{-\\pi\\delta^2\\sqrt M/P}$$

[Try it](?model=crossing-1d&p.delta=0.05&t_end=3)

[And the formula](landau-zener?lz.delta=0.05)

### Answer

It <b>rises</b>.
"""
SWEEP = ["--model", "crossing-1d", "--vary", "delta=0.1,0.3", "--vary", "epsilon=0.05,0.1", "--members", "2"]
EXPORTS = {
    "series.csv": f"{LINKS[1]}&t_end=0.05",
    "series.npz": f"{LINKS[1]}&t_end=0.05",
    "study.csv": LINKS[13],
}

FIRST = Release("v1", SCENARIOS, LINKS, EXPORTS, LINKS[6], SWEEP)

VIBRONIC = {
    "coordinates": ["q", "phi"],
    "definitions": ["well = w q^2/2"],
    "periodic": ["phi"],
    "matrix": [["well + 1 - cos(phi)", "c q"], ["c q", "well + 2 + cos(phi)/2"]],
}
LATER_SCENARIOS = {
    "hopping": {"model": "tully-2", "method": "surface-hopping", "seed": 3, "decoherence": "energy"},
    "frustrated": {"model": "tully-3", "method": "surface-hopping", "frustrated": "reverse"},
    "mash": {"model": "tully-1", "method": "mash", "parameters": {"k": 12}, "seed": 5},
    "excited": {"model": "pyrazine-3", "x0": [0.3, 0.1, -0.2], "t_end": 20},
    "upper-surface": {"model": "nai", "method": "born-oppenheimer", "state": 1, "basis": "adiabatic"},
    "isotope": {"model": "nai", "masses": [20.5], "t_end": 100, "widths": [0.1]},
    "amplitudes": {"model": "crossing-1d", "mass": 400, "psi0": [0.6, 0.8j], "t_end": 1},
    "checked": {"model": "crossing-1d", "mass": 900, "step": "auto", "t_end": 1},
    "reversible": {"model": "crossing-1d", **CP, "integrator": "reversible", "t_end": 1},
    "vibronic": {
        "potential": VIBRONIC,
        "parameters": {"w": 0.19, "c": 0.1},
        "units": {"energy": "eV", "time": "fs", "mass": "amu", "length": "angstrom"},
        "masses": [5, 40],
        "x0": [0.3, 0.4],
        "state": 1,
        "basis": "diabatic",
        "t_end": 30,
    },
}
LATER_LINKS = [
    "?v=1&model=nai&method=surface-hopping&seed=2&t_end=300&decoherence=energy",
    "?v=1&model=tully-1&method=mash&seed=1&p.k=14&tab=electrons",
    "?v=1&model=pyrazine-3&t_end=20&views=position,momentum&state=1&basis=diabatic",
    "?v=1&model=retinal&t_end=50&p0.1=3&masses.2=4",
    "?v=1&model=crossing-1d&psi0=0.6%3B+0.8j&mass=400&t_end=1",
    "?v=1&model=crossing-1d&step=auto&t_end=1&mass=1500",
    "?v=1&model=custom&units=physical&units.energy=eV&units.time=fs&units.mass=amu&masses.1=3&t_end=20",
    "?v=1&model=custom&definitions=u+%3D+x%5E2%2F2&v.1.1=u&v.2.2=u+%2B+a&t_end=2&energy=4",
    "?v=1&p.a1=2&t_end=5&pin1=v%3D1%26p.a1%3D2.2%26t_end%3D5%26mode%3Dadaptive"
    "&pin2=v%3D1%26mass%3D900%26t_end%3D5%26mode%3Duniform",
    "compare?v=1&model=tully-2&c.methods=ehrenfest,surface-hopping&c.members=100&seed=7&decoherence=energy",
    "compare?v=1&model=crossing-1d&mass=400&widths.1=0.3&t_end=1&c.members=64&c.basis=diabatic",
    "compare?v=1&c.view=momentum&c.from=15&c.to=25&c.points=2&c.members=64&c.methods=mash",
    "studies?v=1&model=tully-1&method=surface-hopping&study=sweep&s.vary=k&s.from=10&s.to=20&s.points=2"
    "&s.members=4",
]
LATER_EXPORTS = {
    "series.csv": "?v=1&model=tully-1&method=surface-hopping&seed=1&t_end=0.5&step=1",
    "series.npz": "?v=1&model=tully-1&method=surface-hopping&seed=1&t_end=0.5&step=1",
    "study.csv": LATER_LINKS[-1],
}
LATER_SWEEP = ["--model", "tully-1", "--method", "surface-hopping", "--vary", "k=10,20", "--members", "2"]
SECOND = Release("c311844", LATER_SCENARIOS, LATER_LINKS, LATER_EXPORTS, LATER_LINKS[6], LATER_SWEEP)
RELEASES = [FIRST, SECOND]

# The rest is for what the second release added.
COMPARISON = LATER_LINKS[9]
SWARMS = {
    "tully": {"model": "tully-1", "method": "mash", "seed": 4},
    "own-step": {"model": "tully-1", "method": "mash", "step": 2},
    "scaled": {
        "model": "crossing-1d",
        "method": "born-oppenheimer",
        "mass": 100,
        "widths": [0.3],
        "t_end": 1,
    },
    "usual-mass": {"model": "crossing-1d", "widths": [0.3], "t_end": 0.5},
}
SCENE_LESSON = """# Hops

## One path

Scene: ?model=tully-1&method=surface-hopping&seed=1

Where does it hop?

## Many paths

Scene: compare?model=tully-1&c.members=100

[Faster](compare?model=tully-1&c.members=100&p.k=25)
"""
