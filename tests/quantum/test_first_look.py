"""The first flight of a packet, which a busy server shows while the next is still to come."""

import numpy as np
import pytest

from mdapp import Scenario
from mdapp.computation import finish
from mdapp.quantum.packets import replay, run
from mdapp.quantum.packets.run import PacketRun


@pytest.mark.parametrize(("model", "k"), [("tully-1", 12), ("tully-3", 6)])
def test_a_first_look_comes_before_the_end_and_is_near_the_result(model, k, monkeypatch):
    monkeypatch.setattr(run, "_PIECE_SECONDS", 0)
    solving = PacketRun(Scenario(model=model, parameters={"k": k}), quick=True)
    while (look := solving.first_look()) is None:
        solving.advance()
    assert not solving.done
    packet = finish(solving)
    np.testing.assert_allclose(look.adiabatic, packet.adiabatic, atol=5e-3)
    np.testing.assert_allclose(look.density, packet.density, atol=0.02 * packet.density.max())


def test_large_waves_are_not_kept(monkeypatch):
    monkeypatch.setattr(replay, "_MOST_ENTRIES", 1000)
    solving = PacketRun(Scenario(model="tully-1"), quick=True)
    finish(solving)
    assert solving.first_look() is None
