"""Results as files and as Python scripts."""
