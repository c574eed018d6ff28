"""The old place of what the modules study_*.py hold."""

from mdapp.views.labels import MEAN_PE_TITLE as MEAN_PE
from mdapp.views.study_heat import heat
from mdapp.views.study_points import SCALE, link
from mdapp.views.study_sweeps import along, power_law, scattering
from mdapp.views.study_table import points_table
from mdapp.views.study_work import work

__all__ = ["MEAN_PE", "SCALE", "along", "heat", "link", "points_table", "power_law", "scattering", "work"]
