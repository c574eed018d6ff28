"""A short pass in the system's Firefox."""

import pytest

from tests.support.firefox import firefox
from tests.support.server import Server, wait_until

READY = "document.body.dataset.status === 'ready'"
CURVES = "document.querySelectorAll('#plot .js-line').length"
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
def session(tmp_path_factory):
    with firefox(tmp_path_factory.mktemp("profile")) as running:
        yield running


def test_the_pages_draw_follow_a_drag_play_and_typeset(session, own_server):
    tab = session.open(own_server.url)
    session.wait_for(tab, f"({READY} && {CURVES} > 10)")
    before = session.evaluate(tab, "document.querySelector('#headline').textContent")
    session.press(tab, "[data-control=epsilon] .mantine-Slider-track", 0.6, 0.5, 0.4)
    session.wait_for(tab, f"({READY} && location.search.includes('epsilon'))")
    assert session.evaluate(tab, "document.querySelector('#headline').textContent") != before
    session.press(tab, "#play")
    session.wait_for(tab, "document.querySelector('#scrubber').value > 0")
    for link in ("compare", "studies?model=crossing-1d", "?lesson=notation"):
        session.send("browsingContext.navigate", context=tab, url=own_server.url + link, wait="complete")
        session.wait_for(tab, f"({READY} && {CURVES} > 1)")
    session.wait_for(tab, "document.querySelectorAll('#section-lesson mjx-container').length === 3")
    typeset = session.evaluate(
        tab, "[...document.querySelectorAll('#section-lesson mjx-container')].map((each) => each.innerHTML)"
    )
    assert 'data-c="27E9"' in typeset[0]  # the ket's angle
    assert 'data-c="1D741"' in typeset[1]  # bold italic mu
    assert 'fill="red"' in typeset[2]
    assert 'fill="rgb(0,128,0)"' in typeset[2]
    session.send("browsingContext.close", context=tab)
    assert session.errors == []


def test_a_run_goes_on_in_a_hidden_tab_and_stops_when_the_tab_is_closed(session, own_server):
    tab = session.open(own_server.url + "?mode=uniform&mass=1e8&t_end=5000")
    session.wait_for(tab, "document.body.dataset.status === 'running'")
    session.open("about:blank")
    session.wait_for(tab, "document.hidden")
    jobs, polls = own_server.status()["jobs"], own_server.log().count("POST")
    wait_until(lambda: own_server.log().count("POST") > polls + 18, 40, "polls for longer than a job's lease")
    assert own_server.status()["jobs"] == jobs | {"running": 1}
    session.send("browsingContext.close", context=tab)
    wait_until(lambda: own_server.status()["jobs"]["cancelled"] > jobs["cancelled"], 20, "the job to end")
