"""Installs mdapp from a built wheel and from a git URL, and checks that each serves the styled page.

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
    print(f"{source} serves the styled page")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        pip("wheel", ROOT, "--wheel-dir", name)
        check(next(Path(name).glob("*.whl")), Path(name))
        check(f"git+{ROOT.as_uri()}", Path(name))
