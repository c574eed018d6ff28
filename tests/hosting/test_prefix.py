"""The paths that the app may be served under."""

import re

import pytest

from mdapp.inputs.errors import InputError
from mdapp.service.settings import Settings
from tests.support.server import Visitor


@pytest.mark.parametrize(
    ("prefix", "base"),
    [
        ("/courses/chem1.2/", "/courses/chem1.2/"),
        ("user/ada.l@uni.example/proxy/8050", "/user/ada.l@uni.example/proxy/8050/"),
        ("/user/ada+md%40uni.example/", "/user/ada%2Bmd@uni.example/"),
        ("/user/josé/", "/user/jos%C3%A9/"),
        ("/user/jos%c3%a9%20o%27neil%3B/", "/user/jos%C3%A9%20o%27neil%3B/"),
        ("/user/campus%5Cada%2541%3F%23/", "/user/campus%5Cada%2541%3F%23/"),
    ],
)
def test_the_whole_app_is_served_under_a_prefix(make_app, prefix, base):
    client = make_app(prefix=Settings.from_environment({"MDAPP_PREFIX": prefix}).prefix).test_client()
    index = client.get(base)
    assert f"Path={base};" in index.headers["Set-Cookie"]
    linked = re.findall(r'(?:src|href)="([^"]+)"', index.text)
    assert all(name in " ".join(linked) for name in ("main.mjs", "page.css", "icon.svg", "plotly-"))
    for link in linked:
        assert link.startswith(base)
        with client.get(link) as response:
            assert (response.status_code, response.mimetype != "text/html") == (200, True), link
    assert Visitor(base, client).settle({"t_end": "1"})["panels"]
    assert client.get(f"{base}files/scenario.json?t_end=3").mimetype == "application/json"
    assert client.get(f"{base}status").json["jobs"]
    assert client.get(f"{base}healthz").text == client.get("/healthz").text == "OK"


@pytest.mark.parametrize(
    "prefix",
    [
        *("/a/../b/", "/./", "..", "/a/%2e%2E/", "/a/.%2e", "/a%2Fb/"),
        *('/a"b/', "/a'b/", "/<b>/", "/a&b/", "/a;b/", "/a b/", "/a\r\nb/", "/a\n", "/a\\b/", "/a?b", "/a#b"),
        *("/a%0D%0Ab/", "/a%00/", "/%3Cb%3E/", "/a%22/", "/a%/", "/a%zz/", "/a%FF/", "/a\udcff/"),
    ],
    ids=ascii,
)
def test_a_prefix_that_would_leave_its_path_or_its_quotes_is_refused(prefix):
    with pytest.raises(InputError, match="MDAPP_PREFIX"):
        Settings.from_environment({"MDAPP_PREFIX": prefix})
