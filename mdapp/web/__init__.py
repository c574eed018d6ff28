"""The dashboard. A page turns its state, the keys of its URL, into controls and panels."""
