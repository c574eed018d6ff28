"""A Plotly figure that also shows in a Jupyter without Plotly's extension.

Jupyter has that extension only if Plotly is installed in Jupyter's own environment, and leaves a figure blank
without it. So the figure comes with a second form, in HTML, which Jupyter takes if it cannot show the first.
"""

from __future__ import annotations

import base64
import hashlib
import json
from functools import cache
from importlib.util import find_spec
from string import Template
from typing import Any

import plotly.io
from plotly import graph_objects
from plotly.offline import get_plotlyjs, get_plotlyjs_version

_JUPYTER_RENDERER = "plotly_mimetype"  # Plotly picks others for VS Code and Colab, which need no extension.
_FIGURE_TYPE = "application/vnd.plotly.v1+json"
_ADVICE = (
    "<p>This plot needs Plotly's extension for Jupyter. Run <code>pip install plotly</code> where Jupyter "
    "itself is installed, and restart Jupyter. Or run "
    '<code>import plotly.io; plotly.io.renderers.default = "notebook"</code> and then this cell again, which '
    "needs no network and adds 5 MB to the notebook.</p>"
)
# The advice stays unless the plot can take its place. All the plots of a page share one download.
_DRAWING = Template("""<div>$advice<script>{
  const place = document.currentScript.parentElement;
  window.mdappPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), $script);
    script.onload = () => resolve(window.Plotly);
    script.onerror = reject;
    document.head.append(script);
  });
  window.mdappPlotly.then((plotly) => {
    place.replaceChildren();
    plotly.newPlot(place, $figure);
  }, () => delete window.mdappPlotly);
}</script></div>""")


class Figure(graph_objects.Figure):
    """Internal: Plotly's figure, which gives Jupyter its second form too."""

    def show(self, *args: Any, **kwargs: Any) -> None:
        """Shows the figure. The arguments are those of `plotly.io.show`."""
        names_renderer = args or kwargs.get("renderer")
        if names_renderer or plotly.io.renderers.default != _JUPYTER_RENDERER:
            super().show(*args, **kwargs)
            return
        from IPython.display import display

        # Plotly's own `show` would also ask for nbformat, which an environment without Jupyter lacks.
        display(self._repr_mimebundle_(**kwargs), raw=True)

    def _ipython_display_(self) -> None:
        if plotly.io.renderers.render_on_display and plotly.io.renderers.default:
            self.show()
        else:
            super()._ipython_display_()

    def _repr_mimebundle_(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        forms = super()._repr_mimebundle_(*args, **kwargs)
        if plotly.io.renderers.default == _JUPYTER_RENDERER:
            forms["text/html"] = _second_form(forms[_FIGURE_TYPE])
        return forms


def _second_form(figure: dict[str, Any]) -> str:
    """Returns HTML that draws the figure with Plotly's script from the network, or else says what to do."""
    if find_spec("jupyterlab"):
        # This is most likely the Jupyter in use. It has the extension, so the data need not be saved twice.
        return _ADVICE
    responsive = figure | {"config": {"responsive": True} | figure.get("config", {})}
    # No text in the figure may end the script.
    figure_json = json.dumps(responsive, separators=(",", ":")).replace("<", r"\u003c")
    return _DRAWING.substitute(advice=_ADVICE, script=_script_attributes(), figure=figure_json)


@cache
def _script_attributes() -> str:
    """Returns, as JSON, where Plotly publishes its script, with a hash that admits only the installed one."""
    digest = hashlib.sha256(get_plotlyjs().encode()).digest()
    attributes = {
        "src": f"https://cdn.plot.ly/plotly-{get_plotlyjs_version()}.min.js",
        "integrity": f"sha256-{base64.b64encode(digest).decode()}",
        "crossOrigin": "anonymous",
    }
    return json.dumps(attributes)
