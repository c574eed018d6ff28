"""What notebooks show: the dashboard behind a proxy, and plots in a Jupyter without Plotly's extension."""

import json
import sys
from types import SimpleNamespace
from urllib.parse import urlsplit

import plotly.io
import pytest
import requests
from playwright.sync_api import expect
from plotly.offline import get_plotlyjs

import mdapp
from mdapp.inputs.errors import InputError
from tests.support.browser import control, from_menu, settle
from tests.support.jupyter import TOKEN, jupyter
from tests.support.server import callback

LINE = mdapp.Scenario(model="crossing-1d", t_end=3)
USER_PATH = "/user/jos%C3%A9%2Bmd@uni.example/"
SIGNED_IN = {"Authorization": f"token {TOKEN}"}
FIGURE_TYPE = "application/vnd.plotly.v1+json"


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    context.set_default_timeout(60_000)
    yield context.new_page()
    context.close()


@pytest.fixture(scope="module")
def hub(tmp_path_factory):
    with jupyter(tmp_path_factory.mktemp("jupyter"), USER_PATH) as origin:
        yield origin


@pytest.fixture
def proxied(monkeypatch, app):
    """The dashboard as a hub's user gets it. `app` has waited for the kernels."""
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", USER_PATH)
    return mdapp.dashboard(LINE)


def show_output(page, address, output):
    """Shows a cell's output on a page at this address, which stands for the notebook."""
    page.route(address, lambda route: route.fulfill(body=output, content_type="text/html"))
    page.goto(address)


def test_behind_a_proxy_the_page_draws_follows_a_slider_and_downloads(page, hub, proxied, tmp_path):
    page.request.get(f"{hub}{USER_PATH}api/status?token={TOKEN}")  # This sets Jupyter's cookie.
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    show_output(page, f"{hub}{USER_PATH}lab", proxied._repr_html_())
    frame = page.frames[1]
    settle(frame)
    expect(frame.locator("#plot .js-line").first).to_be_visible()
    expect(page.get_by_text("jupyter-server-proxy")).to_be_hidden()

    before = frame.locator("#headline").text_content()
    control(frame, "epsilon").locator(".mantine-Slider-track").click(position={"x": 20, "y": 2})
    expect(frame.locator("#headline")).not_to_have_text(before)
    settle(frame)
    with page.expect_download() as download:
        from_menu(frame, "Files", "Save the scenario")
    download.value.save_as(tmp_path / "saved.json")
    saved = mdapp.load_scenario(tmp_path / "saved.json")
    assert saved.epsilon != LINE.epsilon
    assert saved.t_end == LINE.t_end

    assert [url for url in asked if not url.startswith((hub + USER_PATH, "blob:", "data:"))] == []
    (cookie,) = [each for each in page.context.cookies() if each["name"] == "mdapp_visitor"]
    assert cookie["path"] == urlsplit(proxied.url).path
    assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Lax")


def test_behind_a_hubs_proxy_strangers_and_other_sites_get_nothing(hub, proxied):
    address = hub + urlsplit(proxied.url).path
    stranger = requests.get(address, allow_redirects=False, timeout=60)
    assert "/login" in stranger.headers["Location"]
    assert requests.get(address, headers=SIGNED_IN | {"Host": "other.example"}, timeout=60).status_code == 403

    from_elsewhere = SIGNED_IN | {"Origin": "http://other.example"}
    headers = requests.get(address, headers=from_elsewhere, timeout=60).headers
    assert headers["Content-Security-Policy"].endswith("frame-ancestors 'self'")
    assert headers["X-Frame-Options"] == "SAMEORIGIN"
    assert "Access-Control-Allow-Origin" not in headers
    # Another site can post only forms and plain text without the server's leave.
    as_text = from_elsewhere | {"Content-Type": "text/plain"}
    body = json.dumps(callback({}))
    assert (
        requests.post(f"{address}_dash-update-component", body, headers=as_text, timeout=60).status_code
        == 415
    )


def test_a_hub_without_the_proxy_says_what_to_install(page, server, proxied):
    page.route("**/proxy/**", lambda route: route.fulfill(status=404, body="Not Found"))
    show_output(page, f"{server.url}lab", proxied._repr_html_())
    expect(page.get_by_text("jupyter-server-proxy")).to_be_visible()
    expect(page.locator("iframe")).to_be_hidden()


def test_a_hubs_path_that_cannot_be_served_is_named(monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/user/%3Cb%3E/")
    with pytest.raises(InputError, match="JUPYTERHUB_SERVICE_PREFIX"):
        mdapp.dashboard()


def test_on_a_mock_of_colab_the_frame_comes_from_colabs_own_function(monkeypatch, app):
    calls = []

    def serve(port, path="/", width="100%", height="400"):
        calls.append((port, path, height))

    colab = SimpleNamespace(output=SimpleNamespace(serve_kernel_port_as_iframe=serve))
    monkeypatch.setitem(sys.modules, "google.colab", colab)
    mdapp.dashboard(LINE, page="compare", height=500)._ipython_display_()
    ((port, path, height),) = calls
    assert (path, height) == (LINE.link(server="", page="compare"), "500")
    response = requests.get(f"http://127.0.0.1:{port}{path}", timeout=60)
    assert response.ok
    assert "https://*.googleusercontent.com" in response.headers["Content-Security-Policy"]
    assert "localhost" not in response.headers["Content-Security-Policy"]
    assert "X-Frame-Options" not in response.headers


@pytest.fixture
def forms_shown(monkeypatch):
    """Gives a function that shows a figure as a kernel would, and returns the forms that Jupyter gets."""
    shown = []
    monkeypatch.setattr(plotly.io.renderers, "default", "plotly_mimetype")
    monkeypatch.setattr("IPython.display.display", lambda forms, raw: shown.append(forms))

    def show(figure, *, has_jupyterlab):
        monkeypatch.setattr("mdapp.views.notebook_figure.find_spec", lambda name: has_jupyterlab)
        figure._ipython_display_()
        return shown.pop()

    return show


def test_without_plotlys_extension_a_plot_draws_or_offline_says_what_to_do(page, server, forms_shown):
    figure = mdapp.simulate(LINE).plot(views=["pe"]).update_layout(title="</script> $5 <!--")
    output = forms_shown(figure, has_jupyterlab=False)["text/html"]
    page.route("https://cdn.plot.ly/*", lambda route: route.abort())
    show_output(page, f"{server.url}lab", output)
    expect(page.get_by_text("pip install plotly")).to_be_visible()

    script = {"body": get_plotlyjs(), "headers": {"Access-Control-Allow-Origin": "*"}}
    page.route("https://cdn.plot.ly/*", lambda route: route.fulfill(**script))
    show_output(page, f"{server.url}lab", 2 * output)
    expect(page.locator(".js-plotly-plot:has(.js-line)")).to_have_count(2)
    expect(page.get_by_text("pip install plotly")).to_have_count(0)
    assert page.locator("script[src]").count() == 1


def test_beside_its_own_jupyter_a_plot_is_saved_only_once(forms_shown):
    figure = mdapp.simulate(LINE).plot()
    forms = forms_shown(figure, has_jupyterlab=True)
    assert len(forms[FIGURE_TYPE]["data"]) == len(figure.data)
    assert "pip install plotly" in forms["text/html"]
    assert len(forms["text/html"]) < 500
