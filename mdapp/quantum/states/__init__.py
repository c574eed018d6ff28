"""The exact states near a scenario's energy, in one or two coordinates."""
