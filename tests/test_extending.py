"""The worked examples of docs/architecture.md, put into a copy of the package and used."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support.server import ROOT

EXAMPLES = re.findall(
    r"```python\n# (mdapp/[\w/.]+)(.*?)\n(.*?)```",
    (ROOT / "docs" / "architecture.md").read_text("utf-8"),
    re.DOTALL,
)
USES = """
import numpy as np
from mdapp import Scenario, simulate, simulate_many
from mdapp.cli.arguments import parse_arguments, scenario_from
from mdapp.service.kernels import Kernels
from mdapp.web.app import create_app
from tests.support.server import Visitor

walled = scenario_from(parse_arguments("run --model two-wells --d 0.2 --method walled --wall -1".split()))
result = simulate(walled)
# The well is nearly harmonic, with its bottom at the wall: after the first bounce, one each half period.
assert result.series("bounces")[-1] == 1 + (20 - np.arcsin(1.5 / 2)) // np.pi and -1 < result.x.max() < -0.99
assert np.array_equal(simulate_many([walled] * 2, threads=1)[1].records, result.records)
assert "wall" not in Scenario().to_dict() and walled.replace(wall=0) != walled

assert Scenario(max_mass=1e6) != Scenario(max_mass=1e7)
assert Scenario(mass=100, max_mass=1e6) == Scenario(mass=100)

Kernels.prepare = lambda self: [self.ready[name].set() for name in self.ready if "single" in name]
client = create_app().server.test_client()
visitor = Visitor(client=client)
state = {"model": "two-wells", "method": "walled", "wall": "-1"}
assert {"wall", "p.d"} <= visitor.settle(state)["values"].keys()
assert visitor.settle({"max_mass": "1e6", "t_end": "1"})["values"]["max_mass"]["box"]["value"] == "1e6"
reply = visitor.settle(state | {"line_width": "3"}, page="phase-space")
assert reply["panels"][0]["traces"][0]["line"]["width"] == 3
assert "Phase space" in client.get("/_dash-layout").text
"""


@pytest.mark.slow
def test_a_model_a_field_a_method_and_a_page_are_one_declaration_each(tmp_path):
    for folder in ("mdapp", "assets"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    assert len(EXAMPLES) == 4
    for name, where, code in EXAMPLES:
        path, opening = tmp_path / name, where.removeprefix(", in ") + " = [\n"
        path.write_text(
            path.read_text("utf-8").replace(opening, f"{opening}{code},") if where else code, "utf-8"
        )
    environment = os.environ | {"PYTHONPATH": str(ROOT), "MDAPP_KERNEL_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", USES], cwd=tmp_path, env=environment, check=True)
