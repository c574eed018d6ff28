"""The methods, found by looking: each module here declares one, as METHOD."""

from mdapp.discovery import declared_in
from mdapp.dynamics.physics.declarations import Method

_FOUND: list[Method] = declared_in(__name__, "METHOD")
METHODS = {method.name: method for method in sorted(_FOUND, key=lambda method: method.position)}
