"""Sets mdapp up in .venv, with nothing but Python 3.11 or later, and then runs it.

python launch.py           the dashboard, opened in a browser
python launch.py test      the tests; further arguments, such as --quick, go to pytest
python launch.py setup     only what the tests and the linters need
python launch.py run ...   any other mdapp command
"""

from __future__ import annotations

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
# The minor versions of Python 3 for which every pinned package has a wheel. scripts/wheels.py checks it.
PYTHONS = {
    ("Linux", "x86_64"): range(11, 16),
    ("Linux", "arm64"): range(11, 16),
    ("Darwin", "arm64"): range(11, 16),
    ("Darwin", "x86_64"): range(11, 14),
    ("Windows", "x86_64"): range(11, 16),
    ("Windows", "arm64"): range(12, 15),
}
# The same for the extra `molecules`, which is PySCF. Everything else works without it.
PYTHONS_WITH_PYSCF = {
    ("Linux", "x86_64"): range(11, 15),
    ("Linux", "arm64"): range(11, 15),
    ("Darwin", "arm64"): range(11, 15),
    ("Darwin", "x86_64"): range(11, 14),
    ("Windows", "x86_64"): range(11, 15),
}
NEEDED_FOR = {
    "cluster": "sweeps on a Dask cluster",
    "figures": "SVG, PNG and PDF files from Python and the command line",
    "molecules": "the molecules that need PySCF, such as water",
}


def run(*command: str) -> None:
    if status := subprocess.call(command):
        raise SystemExit(status)


def architecture(machine: str) -> str:
    """Returns a machine's name as the tables spell it."""
    return machine.lower().replace("amd64", "x86_64").replace("aarch64", "arm64")


def missing_wheels(system: str, machine: str, python: tuple[int, ...], libc: str) -> str | None:
    """Returns why the libraries cannot be installed here without a compiler, and what to do; or None."""
    docker = "or run mdapp with Docker: see docs/hosting.md"
    version = ".".join(map(str, python))
    if system == "Linux" and libc != "glibc":
        return f"Numba has no wheels for a Linux without glibc, such as Alpine. Use another, {docker}."
    known = PYTHONS.get((system, architecture(machine)))
    if not known:
        return f"Numba has no wheels for {system} on {machine}. Use a 64-bit Python, {docker}."
    if python[1] not in known:
        choices = " or ".join(f"3.{minor}" for minor in known)
        return f"Wheels are missing for Python {version} on {system} {machine}. Use Python {choices}."
    return None


def machine() -> str:
    """Returns the architecture that this Python was built for. The computer may only emulate it."""
    if sys.maxsize < 2**32:
        return "32 bits"
    return sysconfig.get_platform().partition("-")[2] if os.name == "nt" else platform.machine()


def pip_install(extras: str) -> bool:
    """Installs from wheels only, since a source build would run for long and then lack a compiler."""
    # As constraints, the pins ask for no package themselves, so an extra that fails holds up nothing else.
    pinned = ["-c", str(ROOT / "requirements.txt"), "-e", f"{ROOT}{extras}"]
    return not subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--only-binary", ":all:", *pinned])


def install_optional(extra: str) -> None:
    """Installs an extra if it can, and else says what is left out."""
    loss = f"Everything works but {NEEDED_FOR[extra]}."
    pythons = PYTHONS_WITH_PYSCF.get((platform.system(), architecture(machine())), ())
    if extra == "molecules" and sys.version_info[1] not in pythons:
        print(f"The optional extra '{extra}' has no wheels here. {loss}", flush=True)
    elif not pip_install(f"[{extra}]"):
        problem = f"The optional extra '{extra}' has no wheels here, or they could not be fetched."
        print(f"{problem} {loss} To try again, delete .venv.", flush=True)


def install(extras: str, optional: tuple[str, ...]) -> None:
    """Sets .venv up, unless that has been done for these very requirements."""
    declared = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt"))
    stamp = VENV / f"installed-{hashlib.sha256(declared + extras.encode()).hexdigest()[:12]}"
    if stamp.exists():
        return
    if problem := missing_wheels(platform.system(), machine(), sys.version_info[:2], platform.libc_ver()[0]):
        raise SystemExit(problem)
    print("Setting up .venv. This happens once, and takes a minute or two.", flush=True)
    has_pip = Path(PYTHON).with_name("pip.exe" if os.name == "nt" else "pip").exists()
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        raise SystemExit("Python could not make .venv. On Debian and Ubuntu, install python3-venv first.")
    if not pip_install(extras):
        raise SystemExit(
            "The set-up failed; pip says why above. Check the network. If a package has no wheel for this "
            "Python yet, delete .venv and start this with Python 3.13."
        )
    for extra in optional:
        install_optional(extra)
    stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036  # this file is the first thing that an old Python meets
        raise SystemExit("mdapp needs Python 3.11 or later.")
    is_test = arguments[:1] == ["test"]
    if is_test or arguments == ["setup"]:
        install("[test,lint]", optional=("cluster", "figures", "molecules"))
        if is_test:
            os.chdir(ROOT)
            run(PYTHON, "-m", "mdapp", "compile")
            run(PYTHON, "-m", "pytest", "-n", "2", "--dist", "worksteal", *arguments[1:])
        return
    install("", optional=("molecules",))
    command = [PYTHON, "-m", "mdapp", *(arguments or ["serve", "--open"])]
    if os.name == "nt":
        run(*command)
    else:
        os.execv(PYTHON, command)  # so that signals reach the server itself


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        raise SystemExit(130) from None
