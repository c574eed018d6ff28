"""All subcommands by name, in the order of the help."""

from mdapp.cli.kernels import COMPILE
from mdapp.cli.molecule import MOLECULE
from mdapp.cli.paper import PAPER
from mdapp.cli.serve import SERVE
from mdapp.cli.solvers import PACKET, RUN, STATES, SWARM
from mdapp.cli.sweep import SWEEP

COMMANDS = {
    command.name: command for command in (SERVE, RUN, SWEEP, PAPER, PACKET, SWARM, STATES, MOLECULE, COMPILE)
}
