"""Turns results into panels: plain dicts with NumPy arrays in them.

The dashboard packs the panels for the browser, and plots.py makes a Plotly figure of them for notebooks and
files. Both draw them in the style of style.py.
"""
