"""Figures, links and the dashboard, for Python. They need Plotly or Dash, so they load on first use."""
