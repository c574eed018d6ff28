"""What takes many runs, or another kind of computation to compare them with."""
