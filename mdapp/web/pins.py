"""What stands beside the verdict for the pins of any page."""

from __future__ import annotations

from mdapp.description.pins import Pin
from mdapp.web.content import Content, offer

_NAMING_ACTION = "name-pin"
NOT_COMPARABLE = "scaled and physical units cannot share axes"


def offer_pin(content: Content, pin: Pin, differences: str) -> None:
    """Adds the buttons that name a pin and remove it, and says what its name stands for."""
    about = f"Pin {pin.letter} has the same settings as the page."
    if differences:
        about = f"What differs in pin {pin.letter}: {differences}."
    naming = {"key": pin.key, "about": about}
    content.offers.append({"label": f"Name {pin.letter}", "action": _NAMING_ACTION, "data": naming})
    content.offers.append(offer(f"Unpin {pin.letter}", {pin.key: ""}))
    if pin.name:
        content.explanation = f"{content.explanation} {about}".strip()


def not_drawn(pin: Pin, reason: str) -> str:
    """Returns the notice for a pin that no plot has."""
    return f"Pin {pin.letter} is not drawn: {reason}."
