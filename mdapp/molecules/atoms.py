"""How a tabulated molecule places its atoms."""

# The element's symbol, its x and y at R = 0, and the slopes of x and y against R.
Atom = tuple[str, float, float, float, float]
