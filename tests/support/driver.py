"""What the drivers of the system's Firefox and WebKit share."""

import json

from tests.support.server import wait_until

PATIENCE_SECONDS = 120  # Only a failure takes this long.


class Driver:
    """A browser's current tab. A subclass adds `go`, `errors`, `_json_of` and `_perform`."""

    def evaluate(self, expression):
        return json.loads(self._json_of(f"JSON.stringify(({expression}) ?? null)"))

    def wait_for(self, expression):
        return wait_until(lambda: self.evaluate(expression), PATIENCE_SECONDS, expression)

    def press(self, selector, *shares):
        """Presses at the first share of an element's width, and drags through the others."""
        box = self.wait_for(f"document.querySelector({json.dumps(selector)})?.getBoundingClientRect()")
        y = round(box["top"] + box["height"] / 2)
        first, *rest = (
            {"type": "pointerMove", "x": round(box["left"] + share * box["width"]), "y": y, "duration": 200}
            for share in shares or [0.5]
        )
        actions = [first, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}]
        self._perform([{"type": "pointer", "id": "mouse", "actions": actions}])
