"""Results as panels: plain dicts that assets/board.js lays out as one Plotly figure."""
