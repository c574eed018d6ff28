"""Formulas as data: text becomes a tree, then a graph with exact derivatives, then a flat tape."""
