# ruff: noqa: E501
"""What each view and number means, in two plain sentences, and the glossary."""

from typing import NamedTuple


class About(NamedTuple):
    label: str  # a word or two, for the button that brings the view into sight
    text: str


VIEWS = {
    "map": About("Path", "The nuclei seen from above, over the level curves of the lowest surface, and shaded darker where a long run spends its time. They can reach the shaded region only, and on the next surface only the inside of the grey dashed line; the cross marks where the two surfaces touch."),
    "curves": About("Path", "The thick curve λ₀ is the electrons' lowest energy at each position, the dotted one λ₁ is the next, and the total energy E confines the nucleus to the shaded range. The coloured path is the energy μ₀ that they really have, which leaves λ₀ when they fall behind."),
    "plane": About("Path", "The nuclei seen from above, over the level curves of the lowest surface. They can reach the shaded region only, and on the next surface only the inside of the dashed line."),
    "slice": About("Path", "The path's shadow on two of its coordinates, which the menu picks. The grey lines are level curves of the lowest surface, with the other coordinates as at the start."),
    "states": About("Populations", "The share of the electrons in each state: adiabatic states are the energy levels, and diabatic ones the rows of the matrix. A hopping trajectory is on one level at a time, and its dotted lines are the wave ψ that decides the hops."),
    "share": About("p_E", "The share p_E of the electrons that is above the lowest surface. Here it is a result and not an error, since this run is not meant to keep to the ground state."),
    "ladder": About("Levels", "The grey bands are the true energy levels along the path, and the line is the energy that the electrons have. It runs between the levels while they are mixed, and jumps at a hop."),
    "nearness": About("Gap", "The distance from the lowest level to the next, along the path. The electrons change their surface most easily where it is small."),
    "total": About("Energy", "The change in the total energy, which the method should conserve, even across a hop. It shows the error of the time steps."),
    "finals": About("Populations", "The share of the electrons in each state when the run ends. With several members behind a point it is their plain mean, without the spread and the weights of a swarm."),
    "mass": About("Mass", "The mass M says how much heavier the nuclei are than the electrons in this simulation. A larger M keeps the electrons in their ground state but costs more steps, so the adaptive rule raises it only where needed."),
    "pe": About("p_E", "The excitation p_E is the share of the electrons that has left the ground state, from 0 for none to 1 for all. Lower is better, and each labelled line is at least ten times the one below."),
    "energy": About("Energy", "The dotted line is the change in the energy that the method should conserve, so it shows the error of the time steps. The other line is the change in the energy that the nuclei would have on the lowest surface, which grows as the electrons are excited."),
    "average": About("Average", "The mean of a quantity over the path so far. If the path visits everywhere that it can, this settles on the dashed line, the ergodic limit, and the error is how far from that line it ends."),
    "error": About("Error", "How far the average still is from its ergodic limit. A chaotic path closes in about as fast as the dashed line: a hundred times longer for each further digit."),
    "position": About("Position", "Where the nucleus is at each time, along the first axis of the map. A periodic coordinate leaves by one edge and comes back by the other."),
    "momentum": About("Momentum", "How fast the nucleus moves, with positive values to the right. It slows down when it climbs, or when the electrons take up energy."),
    "levels": About("Levels", "The grey bands are the two lowest true energies, λ₀ and λ₁, along the path. The lines μ₀ and μ₁ are what the method estimates for them without solving for them."),
    "gap": About("Gap", "The gap is the distance from the lowest energy to the next, and the electrons are slow where it is small. The adaptive rule sees only the coloured estimate, and raises the mass as that falls."),
    "fictitious": About("K", "Car-Parrinello dynamics gives the electrons a kinetic energy K that real ones do not have. While it stays small beside the nuclei's, the electrons stay near their ground state."),
    "orbitals": About("Orbitals", "Each line is the energy of one orbital, a state that two electrons can share. Excitation is easiest where an empty orbital comes close to an occupied one."),
    "surfaces": About("Surfaces", "The two lowest energies over the plane, each measured from their mean. Where they touch they form a double cone, and electrons that pass near its tip are easily excited."),
    "molecule": About("Molecule", "The atoms at the time on the clock; press Play to move them. The dotted lines are the tracks that they follow."),
    "distance": About("Distance", "How far the nuclei of this run are from those of a pinned run, at the same time. A straight rise on this axis means that the distance multiplies again and again, which is chaos."),
    "members": About("Ensemble", "Each dot is one run, from a start a hair's breadth from the others. The dashed line is the median, which is far steadier than any one run."),
    "exact": About("Wave", "Quantum mechanics gives the nuclei a wave Φ in place of a path. |Φ|² says how likely they are to be found at each place."),
    "visited": About("Visits", "How much of its time the classical path spends at each place. For heavy nuclei this comes close to the quantum |Φ|²."),
    "convergence": About("Grid", "The quantum mean, solved on ever finer grids. When the points stop moving, the value belongs to the equation and not to the grid."),
    "populations": About("Populations", "The electrons are a blend of two fixed states φ₁ and φ₂, which swap their order in energy at the crossing. What stays in φ₁ therefore ends on the upper level: it has jumped the gap."),
    "crossing": About("Levels", "Without coupling, the energies of the two fixed states would cross along the dotted lines. The coupling bends them into a lower level λ₀ and an upper level λ₁, with a gap between."),
    "tolerance": About("ε", "The adaptive rule picks the mass so that the chance of a jump depends on ε alone. The diamond shows which ε would have picked the mass that you set."),
    "work": About("Work", "Each point is a run, with its cost in steps across and its mean excitation upward. The curve that lies lowest and furthest left gives the most for the least."),
    "sweep": About("Result", "Each point is one run, or the median of several nearby starts, at one value of the quantity below. Click a point to open its run."),
    "cost": About("Cost", "What the same runs paid for their result. The adaptive rule holds the error steady and lets the steps vary, and a uniform mass does the opposite."),
    "scattering": About("Transmission", "Whether the nucleus gets through the crossing or turns back, and on which surface it leaves. One Ehrenfest path cannot split, so the shares of the two surfaces are the electrons' populations."),
    "heat": About("Map", "Each cell is one run, or the median of several, coloured by its result. Click a cell to open its run."),
    "gain": About("Gain", "Each point is one published model, run with both mass rules at equal steps. Above the dashed line adaptive mass leaves less excitation; click one to open it."),
    "law": About("Law", "On these logarithmic axes a power law is a straight line, and its slope is the power. The dashed line is fitted to the runs."),
    "packet": About("Packet", "The shaded waves are the exact packet, each standing on its surface and scaled to stay in sight. The dots are a few of each method's trajectories at the energy of their electrons, drawn a little apart where they would cover each other."),
    "cloud": About("Packet", "The shading is the exact packet seen from above, with a colour for each surface, over contours of the lowest one. The dots are a few of each method's trajectories, and are hollow while mostly on an upper surface."),
    "shares": About("Populations", "The share of the packet on a surface (adiabatic) or in a row of the matrix (diabatic). Each band reaches two standard errors to either side of a swarm's mean, so a method is wrong where the thick exact curve leaves its band."),
    "outcome": About("Outcome", "The chance that a packet of momentum k ends on this side of the crossing and on this surface, with bands of two standard errors. Click a point to watch that packet."),
}  # fmt: skip

CLOSEST = "A method's miss is the share of the packet that it puts in the wrong place, averaged over all the times or momenta. It wins only if its lead is more than two standard errors plus the error of the exact packet."

GLOSSARY = {
    "Nuclei: X, P": "The heavy particles, which move as in classical mechanics. X is their position and P their momentum.",
    "Electrons: ψ": "The light particles, which are a quantum wave. Here ψ is a short list of numbers, one for each state.",
    "Potential: V(X)": "A matrix that gives the electrons' energies while the nuclei are at X.",
    "Levels or surfaces: λ₀, λ₁": "The lowest and the next energy that the electrons can have at X: the eigenvalues of V(X).",
    "Ground state": "The electrons' state of lowest energy, λ₀.",
    "Gap": "The distance λ₁ − λ₀. The smaller it is, the more slowly the electrons follow the nuclei.",
    "Avoided crossing": "A place where two levels come close and part again.",
    "Conical intersection": "A point where two surfaces touch, like the tips of two cones.",
    "Excitation: p_E": "The share of the electrons that is outside the ground state, from 0 to 1.",
    "μ₀, μ₁": "μ₀ is the energy that the electrons really have. μ₁ is an estimate of the next level, so μ₁ − μ₀ estimates the gap.",
    "Mass: M": "The mass of the nuclei over that of the electrons. It is called fictitious when we choose it to suit the computation.",
    "Uniform mass": "One M for the whole run.",
    "Adaptive mass: ε, γ": "An M that rises where the gap is small and the nuclei are fast. A smaller tolerance ε raises it everywhere, and γ says how steeply it rises.",
    "Born-Oppenheimer": "The electrons are put in their ground state at every step, by solving for it.",
    "Ehrenfest": "The electrons follow Schrödinger's equation, and the nuclei feel their mean force.",
    "Adiabatic, diabatic": "Two bases for the electrons. Adiabatic states are the levels at X, and diabatic ones the rows of V. A population is the share in one state.",
    "Hop, frustrated hop": "A jump of a trajectory to another surface, paid for by its kinetic energy. It is frustrated if that is too little.",
    "Car-Parrinello: K": "The electrons are tied to their ground state as if by a spring. K is their fictitious kinetic energy.",
    "Integrator, step": "The recipe that advances time, and how far it goes at once. The time step is step/√M.",
    "Drift": "The change in an energy that should stay constant.",
    "Allowed region": "The places that the nuclei have the energy to reach: λ₀ ≤ E.",
    "Chaos": "Motion in which tiny differences grow without end, so that only averages can be predicted.",
    "Ergodic limit": "The value that a time average settles on if the path visits all of the allowed region.",
    "Ensemble, member": "A set of runs from nearly the same start, and one run of it.",
    "Surface hopping": "Each path runs on one surface at a time, and hops to another at random as the electrons change state.",
    "MASH": "Surface hopping without chance: a path is on whichever of two surfaces holds more of its electrons.",
    "Decoherence": "The parts of a packet on two surfaces drift apart, and stop interfering.",
    "Wave packet": "The nuclei as a quantum wave that is gathered in one place. It can split, with a part on each surface.",
    "Swarm, standard error": "Many trajectories whose starts are spread as a packet is. Their mean is uncertain by its standard error, which halves with four times as many.",
    "Transmission, reflection": "The shares of a packet that pass a crossing, and that turn back.",
    "Hartree-Fock, orbital": "A model of a molecule in which each pair of electrons has a state of its own, an orbital, and feels the others' mean field.",
    "Hartree, bohr, fs": "Atomic units of energy (27.2 eV) and length (0.529 Å), and the femtosecond, 10⁻¹⁵ s.",
}
