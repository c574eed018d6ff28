"""Formulas as data: text becomes a tree, then a graph with exact derivatives, then a flat tape.

tokens.py cuts a text into tokens, parser.py makes a tree of them, lowering.py turns the tree into a graph,
and tape.py flattens the graph. matrix.py does all this for a whole matrix.
"""
