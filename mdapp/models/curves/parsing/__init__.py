"""The steps from a table's text to its numbers, names and units. `reading.py` puts them together."""
