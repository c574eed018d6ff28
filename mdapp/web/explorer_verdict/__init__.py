"""The explorer's verdict. Its sentences, its table and its buttons all come from one value of facts."""

from mdapp.web.explorer_verdict.doubts import of_exact_states
from mdapp.web.explorer_verdict.judging import judge
from mdapp.web.explorer_verdict.numbers import add_pinned_runs
from mdapp.web.explorer_verdict.sentences import exact_headline

__all__ = ["add_pinned_runs", "exact_headline", "judge", "of_exact_states"]
