"""Runs mdapp with another platform's limits: `python -m tests.support.platforms NAME serve ...`."""

import mimetypes
import resource
import select
import sys

from mdapp.cli import main


def macos():
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))


def macos_locked():
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))


def windows():
    real = select.select

    def limited(*lists):
        if max(map(len, lists[:3])) > 512:
            raise ValueError("too many file descriptors in select()")
        return real(*lists)

    select.select = limited
    del select.poll
    for suffix in (".js", ".mjs", ".css"):
        mimetypes.add_type("text/plain", suffix)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    raise SystemExit(main(sys.argv[2:]))
