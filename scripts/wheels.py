"""Asks `uv` whether launch.py's tables of platforms are true: `python -m scripts.wheels`."""

import subprocess
import tomllib
from pathlib import Path

from launch import PYTHONS, PYTHONS_WITH_PYSCF

ROOT = Path(__file__).parents[1]
_SYSTEMS = {"Linux": "manylinux_2_28", "Darwin": "apple-darwin", "Windows": "pc-windows-msvc"}
_EXTRAS = {
    "start": (),
    "test": ("test", "lint"),
    "cluster": ("cluster",),
    "figures": ("figures",),
    "molecules": ("molecules",),
}
_MINORS = range(11, 16)


def resolves(system: str, machine: str, minor: int, extras: tuple[str, ...]) -> bool:
    """Whether every package that is needed has a wheel for this platform and this Python 3."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = list(project["dependencies"])
    for extra in extras:
        wanted += project["optional-dependencies"][extra]

    target = f"{machine.replace('arm64', 'aarch64')}-{_SYSTEMS[system]}"
    command = ["uv", "pip", "compile", "--only-binary", ":all:", "--python-platform", target]
    command += ["--python-version", f"3.{minor}", "-", "--constraint", "requirements.txt"]
    finished = subprocess.run(command, cwd=ROOT, input="\n".join(wanted), text=True, capture_output=True)
    if "molecules" in extras:  # Where its markers leave PySCF out, the rest would resolve.
        return "pyscf==" in finished.stdout
    return finished.returncode == 0


def main() -> int:
    """Prints what resolves on each platform, and returns how many rows of the table are wrong."""
    wrong = 0
    for (system, machine), declared in PYTHONS.items():
        found = {}
        for name, extras in _EXTRAS.items():
            found[name] = [minor for minor in _MINORS if resolves(system, machine, minor, extras)]
        with_pyscf = list(PYTHONS_WITH_PYSCF.get((system, machine), ()))
        if (found["start"], found["test"], found["molecules"]) != (
            list(declared),
            list(declared),
            with_pyscf,
        ):
            wrong += 1
        print(system, machine, "declares", list(declared), "and resolves", found, flush=True)
    return wrong


if __name__ == "__main__":
    raise SystemExit(main())
