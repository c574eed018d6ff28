"""Installs mdapp from a built wheel and from a git URL, and checks that each has all its files.

    python -m tests.hosting.packaging

The dependencies are borrowed from this environment. The git URL installs the last commit.
"""

import re
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

import requests

from mdapp import __version__
from mdapp.web import manual
from tests.support.server import ROOT, Server, Visitor


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), "--quiet", "--no-deps"], check=True)


def check(source, folder):
    venv.create(folder / "venv", clear=True, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths(vars={"base": str(folder / "venv")})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip("--python", folder / "venv", "install", source)
    assert Path(paths["purelib"], "mdapp", "assets").is_dir()
    with Server(
        [Path(paths["scripts"], "mdapp"), "serve"], cwd=folder, kernel_dir=folder / "kernels"
    ) as server:
        linked = re.findall(r'"/(assets/[^"]+)"', requests.get(server.url, timeout=30).text)
        served = {
            Path(link.partition("?")[0]).name: requests.get(server.url + link, timeout=30).content
            for link in linked
        }
        assets = Path(paths["purelib"], "mdapp", "assets")
        assert served == {path.name: path.read_bytes() for path in assets.glob("*.*")}
        assert requests.get(server.url + "assets/modules/board.js", timeout=30).ok
        assert "page.css" in served
        reply = Visitor(server.url).settle({"lesson": "mass"})
        assert len(reply["panels"]) == 6
        assert reply["sections"]["lesson"]["children"]
        assert "LiH" in str(reply["sections"]["model"])
        check_manual(server.url)
    table = Path(paths["purelib"], "mdapp", "models", "curves", "shipped", "ki.csv")
    command = [Path(paths["scripts"], "mdapp"), "packet", table, "--masses", "54340", "--t-end", "10"]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    print(f"{source} serves the styled page and the manual, and has the example table")


def check_manual(url):
    """Checks that the server has all that the manual has in this checkout."""
    for name, path in manual.files().items():
        response = requests.get(f"{url}manual/{name}", timeout=30)
        assert response.ok, name
        assert "</h1>" in response.text if path.suffix == ".md" else response.content == path.read_bytes()
    assert requests.get(url + "about.json", timeout=30).json()["version"] == __version__


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        pip("wheel", ROOT, "--wheel-dir", name)
        check(next(Path(name).glob("*.whl")), Path(name))
        check(f"git+{ROOT.as_uri()}", Path(name))
