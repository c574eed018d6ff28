"""The figure that each `plot` returns. Importing this loads Plotly."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Self

from mdapp.exports import files, stamps
from mdapp.exports.pictures import PICTURE_SUFFIXES, checked_width, picture_of
from mdapp.inputs.errors import Code, InputError, quoted, suggestion
from mdapp.views import notebook_figure
from mdapp.views.panels import Panel
from mdapp.views.plots import view_names
from mdapp.views.sheet.layout import laid_out


class Figure(notebook_figure.Figure):
    """A Plotly figure that can also be saved for print."""

    _panels: Sequence[Panel] = ()
    _record: Callable[[], str]

    @classmethod
    def _of(cls, panels: Sequence[Panel], record: Callable[[], str]) -> Self:
        figure = cls(**laid_out(panels))
        figure._panels = panels
        figure._record = record
        return figure

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        width: float | str | None = None,
        views: Sequence[str] | str | None = None,
    ) -> None:
        """Writes the figure to a file that also holds its scenario and mdapp's version.

        Args:
            path: Its suffix chooses the format. `.svg`, `.png` and `.pdf` need Kaleido. `.html` does not.
            width: That of the print, such as `"8.5cm"`, `"85mm"` or `"3.4in"`; by default 17 cm.
            views: The names of the views to keep; by default all.

        Raises:
            ValueError: For a bad suffix, width or view, or if the file cannot be drawn or written.
        """
        path = Path(path)
        files.check_destination("path", path, files.FIGURE_SUFFIXES)
        width_cm = checked_width(path, width)
        is_picture = path.suffix.lower() in PICTURE_SUFFIXES
        self._check_origin(is_laid_out_anew=is_picture or bool(views))
        panels = _chosen(self._panels, views)
        if is_picture:
            content = picture_of(panels, path.suffix.lower(), width_cm, self._record())
        else:
            figure = self._of(panels, self._record) if views else self
            content = stamps.stamped_html(figure.to_html(include_plotlyjs=True), self._record())
        files.write_file("path", path, content)

    def _check_origin(self, is_laid_out_anew: bool) -> None:
        """Refuses a figure whose panels are unknown, or whose changes a new layout would lose."""
        if self._panels and not (is_laid_out_anew and self._has_been_changed()):
            return
        problem = (
            "this figure has been changed or copied, and save draws only what plot returned; "
            "use Plotly's write_image or write_html"
        )
        raise InputError("figure", problem, code=Code.CONFLICT)

    def _has_been_changed(self) -> bool:
        return bool(self.to_json() != self._of(self._panels, self._record).to_json())


def _chosen(panels: Sequence[Panel], views: Sequence[str] | str | None) -> Sequence[Panel]:
    names = view_names(views)
    if not names:
        return panels
    by_name = {panel["id"]: panel for panel in panels}
    for name in names:
        if name not in by_name:
            problem = f"this figure has no view {quoted(name)}; {suggestion(name, list(by_name))}"
            raise InputError("views", problem, code=Code.UNKNOWN)
    return [by_name[name] for name in names]
