"""What people type and save: declarations of inputs, their errors, and text files."""
