"""The old place of mdapp.views.ranges."""

from mdapp.views.ranges import spans as spans
