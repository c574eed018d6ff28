"""Tells whether a result depends on how its curves go on beyond the ends of their table."""
