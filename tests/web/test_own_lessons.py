"""A lecturer's own lessons: pasted links, and images from their folder."""

import base64
import json
import random

import pytest

from mdapp.scenario.links.query import parse_query, query_of
from mdapp.web.lesson_images import MAX_BYTES, defined_sources, with_images
from mdapp.web.lesson_links import link_in_app
from mdapp.web.lessons import parse_lesson
from mdapp.web.pages import PAGES
from tests.support.server import Visitor

PREFIX = "/courses/chem1.2/"
PASSWORD = {"Authorization": "Basic " + base64.b64encode(b"student:secret").decode()}
SVG = '<svg xmlns="http://www.w3.org/2000/svg"><script>document.title = "ran"</script></svg>'


def test_an_address_of_any_server_gives_its_page_and_its_state():
    chance = random.Random(0)
    hosts = ["http://127.0.0.1:8050", "https://md.example.edu", "http://[::1]:9000", "localhost:8050", ""]
    prefixes = ["/", PREFIX, "/user/a%40b/proxy/8050/", "/studies/"]
    states = [{"p.a1": "2.5"}, {"model": "custom", "v.1.2": "d exp(-(x/2)^2) + 1", "views": "map,pe"}]
    for _ in range(200):
        page = chance.choice(list(PAGES))
        state = chance.choice(states)
        address = f"{chance.choice(hosts)}{chance.choice(prefixes)}{page}?{query_of(state)}"
        line = chance.choice(["Scene: {}", "scene:<{}>", "Scene: [it]({})", "[Go]({})", '[Go](<{}> "tip")'])
        (block,) = parse_lesson(line.format(address), "").blocks
        assert block.link == f"{page}?{query_of(state)}", address


@pytest.mark.parametrize(
    ("address", "link"),
    [
        ("https://a.example/mdapp?v=1&p.a1=3", "?v=1&p.a1=3"),
        ("https://a.example/compare/?model=tully-2#top", "compare?model=tully-2"),
        ("https://a.example/?v=1&amp;gamma=3", "?v=1&gamma=3"),
        ("https://a.example/?v=1&lesson=mass&part=2&present=1&gamma=3", "?v=1&gamma=3"),
        ("https://a.example/?lesson=mass&part=2", "?lesson=mass&part=2"),
        ("https://a.example/paper?v=1", "paper?v=1&controls=all"),
        ("https://www.youtube.com/watch?v=abc", None),
        ("https://a.example/notes.pdf?v=1", None),
        ("https://a.example/", None),
        ("https://a.example/wiki/landau-zener", None),
        ("https://a.example/compare?model=phone", None),
        ("https://a.example/someone/?tab=repositories", None),
        ("https://a.example/search?v=1&mode=dark", None),
        ("https://a.example/paper?id=7", None),
        ("mailto:someone@a.example?model=h2", None),
        ("http://[broken/?v=1&model=h2", None),
    ],
)
def test_only_an_address_of_the_app_is_taken_for_one(address, link):
    assert link_in_app(address) == link


def test_what_cannot_be_a_scene_says_so_and_a_link_to_another_site_stays_text():
    text = "Scene: https://a.example/notes\n\n[Read](https://a.example/notes)\n\n```\nScene: LINK\n```"
    (step,) = parse_lesson(text, "").steps
    (block,) = step.blocks
    assert step.scene == ""
    assert block.text.count("sets no scene") == 1
    assert "[Read](https://a.example/notes)" in block.text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("course")
    inside = root / "lessons"
    (inside / "figures").mkdir(parents=True)
    (root / "lessons-private").mkdir()
    for name in ("a.png", "figures/Lücke (1).JPG", ".hidden.png", "../out.png", "../lessons-private/b.png"):
        (inside / name).write_bytes(b"pixels")
    (inside / "drawing.svg").write_text(SVG)
    (inside / "large.png").write_bytes(bytes(MAX_BYTES + 1))
    (inside / "folder.png").mkdir()
    scene = "http://localhost:8050/landau-zener?v=1&lz.delta=0.2"
    (inside / "mine.md").write_text(f"# Mine\n\nScene: {scene}\n\n![Levels][1]\n\n### Answer\n\n[1]: a.png")
    links = {"same.png": "a.png", "link.png": "../out.png", "up": "../lessons-private", "text.png": "mine.md"}
    for name, target in (links | {"loop.png": "loop.png"}).items():
        (inside / name).symlink_to(target)
    return inside


@pytest.fixture(scope="module")
def client(make_app, folder):
    client = make_app(lessons=str(folder), prefix=PREFIX, password="secret").test_client()
    client.environ_base["HTTP_AUTHORIZATION"] = PASSWORD["Authorization"]
    return client


def test_a_lesson_opens_on_its_pasted_scene_with_its_image(client):
    reply = Visitor(PREFIX, client).ask({"lesson": "mine"}, arriving=True)
    assert reply["page"] == "landau-zener"
    assert reply["state"].items() >= parse_query("lz.delta=0.2&lesson=mine").items()
    assert "![Levels](lesson-images/a.png)" in json.dumps(reply["sections"]["lesson"])


@pytest.mark.parametrize(
    "source", ["a.png", "./a.png", "same.png", "figures/Lücke (1).JPG", "<figures\\Lücke%20(1).JPG>"]
)
def test_an_image_in_the_folder_is_served_behind_the_prefix_and_the_password(client, folder, source):
    address = PREFIX + with_images(f"![]({source})", str(folder), {}).removeprefix("![](").removesuffix(")")
    with client.get(address) as response:
        assert response.data == b"pixels"
        assert response.mimetype.startswith("image/")
        assert response.cache_control.private
    assert client.application.test_client().get(address).status_code == 401


@pytest.mark.parametrize(
    "source",
    [
        *("../out.png", "figures/../../out.png", "%2e%2e/out.png", "..%5Cout.png", "link.png", "up/b.png"),
        *(
            "mine.md",
            "text.png",
            ".hidden.png",
            "folder.png",
            "loop.png",
            "none.png",
            "a%00.png",
            "large.png",
        ),
    ],
)
def test_nothing_else_is_served_and_the_lesson_says_why(client, folder, source):
    assert client.get(f"{PREFIX}lesson-images/{source}").status_code == 404
    assert with_images(f"![]({source})", str(folder), {}).startswith("**Not shown:**")


def test_an_image_from_elsewhere_is_not_asked_for(folder):
    for source in ("https://a.example/a.png", "//a.example/a.png", f"{folder}/a.png", "C:\\a.png"):
        for text in (f"![x]({source})", f"![x][y]\n\n[Y]: {source}", f"![x]\n\n[x]: {source}"):
            assert "![" not in with_images(text, str(folder), defined_sources(text))
    assert "5 MB" in with_images("![](large.png)", str(folder), {})
    assert with_images("`![](none.png)`", str(folder), {}) == "`![](none.png)`"


def test_an_svg_may_run_no_script(client):
    with client.get(f"{PREFIX}lesson-images/drawing.svg") as response:
        assert response.mimetype == "image/svg+xml"
        assert response.headers["Content-Security-Policy"].startswith("sandbox; default-src 'none'")
        assert response.headers["X-Content-Type-Options"] == "nosniff"


def test_without_a_folder_no_image_is_served(app):
    assert app.test_client().get("/lesson-images/assets/icon.svg").status_code == 404
