"""Reads a verdict as a student would, and holds each of its claims to the rest of the same reply.

Nothing here imports the code that writes verdicts. A claim is a pattern with a check, and a headline with
words that no claim accounts for fails. So a new sentence needs a new check.
"""

import base64
import re

import numpy as np
import pytest

NUMBER = r"(-?\d[\d\u202f]*(?:\.\d+)?(?:e-?\d+)?)"
PYTHON_SPELLING = re.compile(r"\b(epsilon|gamma|t_end|x0|max_steps|mean_pe|nan|inf|None)\b|[\[\]]")


def number(text):
    return float(text.replace("\u202f", "").split()[0])


def values(packed):
    stored = np.frombuffer(base64.urlsafe_b64decode(packed["bdata"]), packed["dtype"])
    return packed["low"] + packed["step"] * stored if "step" in packed else stored.astype(float)


class Screen:
    """One reply, by what can be seen of it."""

    def __init__(self, reply):
        self.reply = reply
        self.headline = reply["headline"]
        self.warnings = {caution["title"] for caution in reply["cautions"]}
        self.buttons = {offer["label"] for offer in reply["offers"]}
        facts = reply["facts"] or {"headers": [], "rows": []}
        self.headers = facts["headers"]
        self.rows = facts["rows"]

    @staticmethod
    def heights(trace):
        return values(trace["y"])

    def column(self, header):
        return [number(row[self.headers.index(header)]) for row in self.rows]

    def panel(self, name):
        return next(each for each in self.reply["panels"] if each["id"] == name)

    def curve(self, panel, name):
        """Returns x and y of the trace with this name or label."""
        traces = self.panel(panel)["traces"]
        trace = next(each for each in traces if name in (each["name"], each.get("label")))
        return values(trace["x"]), values(trace["y"])


class Claims:
    """The claims that one page can make."""

    def __init__(self):
        self._checks = {}

    def __call__(self, pattern):
        """Declares the check of a claim. It gets the screen and the pattern's groups; # is a number."""

        def declare(check):
            self._checks[re.compile(pattern.replace("#", NUMBER))] = check
            return check

        return declare

    def hold(self, reply):
        screen = Screen(reply)
        for text in (screen.headline, *screen.buttons, *(each["text"] for each in reply["cautions"])):
            assert not PYTHON_SPELLING.search(text), text
        rest = screen.headline
        assert rest
        for pattern, check in self._checks.items():
            for match in pattern.finditer(rest):
                check(screen, *match.groups())
            rest = pattern.sub("", rest)
        assert not re.search(r"\w", rest), f"nothing checks '{rest}' in '{screen.headline}'"


def to_two_digits(value):
    return pytest.approx(value, rel=0.051)
