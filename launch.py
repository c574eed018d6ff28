"""Sets mdapp up in .venv, with nothing but Python 3.11 or later, and then runs it.

python launch.py           the dashboard, opened in a browser
python launch.py test      the tests; further arguments, such as --quick, go to pytest
python launch.py setup     only what the tests and the linters need
python launch.py run ...   any other mdapp command
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def run(*command: str) -> None:
    if status := subprocess.call(command):
        raise SystemExit(status)


def install(extras: str) -> None:
    """Skipped when it has been done for these very requirements."""
    declared = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt"))
    stamp = VENV / f"installed-{hashlib.sha256(declared + extras.encode()).hexdigest()[:12]}"
    if stamp.exists():
        return
    print("Setting up .venv. This happens once, and takes a minute or two.", flush=True)
    if not Path(PYTHON).with_name("pip.exe" if os.name == "nt" else "pip").exists():
        run(sys.executable, "-m", "venv", str(VENV))
    run(
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "-r",
        str(ROOT / "requirements.txt"),
        "-e",
        f"{ROOT}{extras}",
    )
    stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036  # this file is the first thing that an old Python meets
        raise SystemExit("mdapp needs Python 3.11 or later.")
    if arguments == ["setup"]:
        install("[test,lint]")
        return
    if arguments[:1] == ["test"]:
        install("[test,lint]")
        os.chdir(ROOT)
        run(PYTHON, "-m", "mdapp", "compile")
        run(PYTHON, "-m", "pytest", "-n", "2", "--dist", "worksteal", *arguments[1:])
        return
    install("")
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
