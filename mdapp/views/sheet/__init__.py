"""The one layout of panels as a figure: for notebooks, and for print from Python and from the dashboard.

Sizes are in pixels, of which an inch has 96.
"""
