"""The exact wave packet in one or two coordinates, by the split operator."""
