"""A scenario as the keys of a link, and back."""
