"""One module for each page. Each has `show(state, desk, view)`."""
