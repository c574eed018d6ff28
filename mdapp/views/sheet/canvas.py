"""A Plotly figure on which things are placed by their pixels."""

from typing import Any, NamedTuple

from mdapp.views import style
from mdapp.views.sheet import lettering
from mdapp.views.styling import Plotly, colour


class Box(NamedTuple):
    """A rectangle, measured from the figure's top left."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


class Canvas:
    """A figure's traces and layout. One that is not printed stretches to the width of its window."""

    def __init__(self, width: int, height: int, is_printed: bool) -> None:
        self.is_printed = is_printed
        self.data: list[Plotly] = []
        self.layout: Plotly = {
            "height": height,
            "font": {"family": style.PRINT_FONT, "size": lettering.TYPE, "color": colour("text")},
            "paper_bgcolor": colour("paper"),
            "plot_bgcolor": colour("paper"),
            "margin": {"l": 0, "r": 0, "t": 0, "b": 0, "autoexpand": False},
            "hovermode": "closest",
            "showlegend": True,
            "annotations": [],
            "shapes": [],
            # Plotly draws its first axes even without a plot, and there they would catch the pointer.
            "xaxis": {"visible": False, "domain": [0, 0.001]},
            "yaxis": {"visible": False, "domain": [0, 0.001]},
        }
        self.layout |= {"width": width} if is_printed else {"template": "none"}
        self._width = width
        self._height = height
        self._plot_count = 0
        self._legend_count = 1  # Plotly's first legend stays empty.

    def place(self, left: float, top: float) -> dict[str, float]:
        """Returns a place as Plotly counts it: in shares of the figure, from its bottom left."""
        return {"x": left / self._width, "y": 1 - top / self._height}

    def domain(self, box: Box) -> dict[str, list[float]]:
        """Returns a box in these shares."""
        first = self.place(box.left, box.bottom)
        last = self.place(box.right, box.top)
        return {letter: [max(first[letter], 0), min(last[letter], 1)] for letter in "xy"}

    def legible(self, markup: str) -> str:
        """Returns a text with sub- and superscripts that are large enough for this figure."""
        return lettering.with_large_scripts(markup) if self.is_printed else markup

    def write(self, markup: str, left: float, top: float, size: int = lettering.TYPE, **look: Any) -> None:
        """Adds a text. Unless `look` has other anchors, the place is that of its top left corner."""
        place = {"xref": "paper", "yref": "paper", **self.place(left, top)}
        usual = {"xanchor": "left", "yanchor": "top", "align": "left", "showarrow": False, "borderpad": 0}
        text = {"text": self.legible(markup), "font": {"size": size}}
        self.layout["annotations"].append(text | place | usual | look)

    def add_legend(self, left: float, middle: float) -> str:
        """Adds a legend of one line, and returns its name. Plotly wraps one only at the figure's edge."""
        self._legend_count += 1
        name = f"legend{self._legend_count}"
        self.layout[name] = {
            **self.place(left, middle),
            "xanchor": "left",
            "yanchor": "middle",
            "orientation": "h",
            "traceorder": "normal",
            "maxheight": self._height,
            "font": {"size": lettering.SMALL_TYPE},
            "bgcolor": "rgba(0,0,0,0)",
        }
        return name

    def next_suffix(self) -> str:
        """Returns how Plotly numbers one more plot: "", "2", "3" and so on."""
        self._plot_count += 1
        return "" if self._plot_count == 1 else str(self._plot_count)

    def add_plot(self, box: Box, across: Plotly, up: Plotly, traces: list[Plotly]) -> tuple[str, str]:
        """Adds two axes with their traces, and returns the names of the axes."""
        suffix = self.next_suffix()
        x, y = f"x{suffix}", f"y{suffix}"
        domain = self.domain(box)
        self.layout[f"xaxis{suffix}"] = across | {"domain": domain["x"], "anchor": y}
        self.layout[f"yaxis{suffix}"] = up | {"domain": domain["y"], "anchor": x}
        self.data += [trace | {"xaxis": x, "yaxis": y} for trace in traces or [blank_trace()]]
        return x, y


def blank_trace() -> Plotly:
    """Returns a trace that shows nothing. Plotly draws no axis that has none."""
    return {"type": "scatter", "x": [None], "y": [None], "showlegend": False, "hoverinfo": "skip"}
