"""A short pass in the system's Firefox and in its WebKit, the engine of Safari."""

import pytest

from tests.support.driver import PATIENCE_SECONDS
from tests.support.firefox import firefox
from tests.support.server import Server, wait_until
from tests.support.webkit import NoAnswerError, webkit

READY = "document.body.dataset.status === 'ready'"
HEADLINE = "document.querySelector('#headline').textContent"
HAS_CURVE = "[...document.querySelectorAll('#plot .js-line')].some((line) => line.getBBox().width > 0)"
FORMULAS = "[...document.querySelectorAll('#section-lesson mjx-container')]"
TEX = r"""# Notation

$\ket{\psi} \bra{\phi} \braket{a|b}$, $\boldsymbol{\mu}$, $\textcolor{red}{x} {\color[RGB]{0,128,0} y}$
"""


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lessons")
    (folder / "notation.md").write_text(TEX)
    with Server(lessons=folder) as running:
        running.await_kernels()
        yield running


@pytest.fixture(scope="module")
def running_firefox(tmp_path_factory):
    with firefox(tmp_path_factory.mktemp("profile")) as running:
        yield running


def show(session, url):
    session.go(url)
    session.wait_for(READY)
    session.wait_for(HAS_CURVE)


def draw_drag_play_and_typeset(session, own_server):
    show(session, own_server.url)
    before = session.evaluate(HEADLINE)
    session.press("[data-control=epsilon] .mantine-Slider-track", 0.6, 0.5, 0.4)
    session.wait_for(f"{READY} && location.search.includes('epsilon')")
    wait_until(lambda: session.evaluate(HEADLINE) != before, PATIENCE_SECONDS, "a new headline")
    session.press("#play")
    session.wait_for("document.querySelector('#scrubber').value > 0")

    for link in ("compare", "studies?model=crossing-1d", "?lesson=notation"):
        show(session, own_server.url + link)
    session.wait_for(f"{FORMULAS}.length === 3")
    brackets, bold, coloured = session.evaluate(f"{FORMULAS}.map((each) => each.innerHTML)")
    assert 'data-c="27E9"' in brackets  # This is the ket's angle.
    assert 'data-c="1D741"' in bold  # This is a bold italic mu.
    assert 'fill="red"' in coloured
    assert 'fill="rgb(0,128,0)"' in coloured
    assert session.errors == []


def test_the_pages_work_in_firefox(running_firefox, own_server):
    running_firefox.open_tab()
    draw_drag_play_and_typeset(running_firefox, own_server)
    running_firefox.close_tab()


def test_the_pages_work_in_webkit(own_server, tmp_path_factory):
    def attempt():
        with webkit(tmp_path_factory.mktemp("webkit")) as session:
            draw_drag_play_and_typeset(session, own_server)

    try:
        attempt()
    except NoAnswerError:
        attempt()  # The driver can lose an answer. A page that hangs will do so again.


def test_a_run_goes_on_in_a_hidden_tab_and_stops_when_the_tab_is_closed(running_firefox, own_server):
    session = running_firefox
    session.open_tab()
    running = session.tab
    session.go(own_server.url + "?mode=uniform&mass=1e8&t_end=5000")
    session.wait_for("document.body.dataset.status === 'running'")
    session.open_tab()
    session.tab = running
    session.wait_for("document.hidden")
    wait_until(lambda: own_server.status()["jobs"]["running"] == 1, PATIENCE_SECONDS, "other jobs to end")

    jobs = own_server.status()["jobs"]
    polls = own_server.log().count("POST")
    wait_until(lambda: own_server.log().count("POST") > polls + 18, 40, "polls beyond a job's lease")
    assert own_server.status()["jobs"] == jobs
    session.close_tab()
    wait_until(lambda: own_server.status()["jobs"]["cancelled"] > jobs["cancelled"], 20, "the job to end")
