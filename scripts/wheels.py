"""Asks `uv` whether launch.py's table of platforms is true: `python -m scripts.wheels`."""

import subprocess
import tomllib
from pathlib import Path

from launch import PYTHONS

ROOT = Path(__file__).parents[1]
_SYSTEMS = {"Linux": "manylinux_2_28", "Darwin": "apple-darwin", "Windows": "pc-windows-msvc"}


def resolves(system: str, machine: str, minor: int, *extras: str) -> bool:
    target = f"{machine.replace('arm64', 'aarch64')}-{_SYSTEMS[system]}"
    command = ["uv", "pip", "compile", "--only-binary", ":all:", "--python-platform", target]
    command += ["--python-version", f"3.{minor}", "-", "--constraint", "requirements.txt"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + [
        each for extra in extras for each in project["optional-dependencies"][extra]
    ]
    return not subprocess.run(
        command, cwd=ROOT, input="\n".join(wanted), text=True, capture_output=True
    ).returncode


if __name__ == "__main__":
    wrong = 0
    for (system, machine), minors in PYTHONS.items():
        found = {
            name: [minor for minor in range(11, 16) if resolves(system, machine, minor, *extras)]
            for name, extras in {
                "start": (),
                "test": ("test", "lint"),
                "cluster": ("cluster",),
                "molecules": ("molecules",),
            }.items()
        }
        wrong += not found["start"] == found["test"] == list(minors)
        print(system, machine, "declares", list(minors), "and resolves", found, flush=True)
    raise SystemExit(wrong)
