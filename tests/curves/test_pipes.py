"""A table that another program pipes in can be read only once."""

import os
from pathlib import Path

import pytest

import mdapp

TABLE = "x,V\n0,4\n1,1\n2,0\n3,1\n4,4\n"


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="pipes have no names here")
@pytest.mark.parametrize("load", [mdapp.load_scenario, mdapp.load_curves])
def test_a_table_comes_through_a_pipe(load):
    outlet, inlet = os.pipe()
    os.write(inlet, TABLE.encode())
    os.close(inlet)
    try:
        assert load(f"/dev/fd/{outlet}") == mdapp.Scenario(curves=TABLE)
    finally:
        os.close(outlet)
