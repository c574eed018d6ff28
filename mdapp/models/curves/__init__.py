"""Curves from a table: reading the table, checking it, and the model that it makes."""
