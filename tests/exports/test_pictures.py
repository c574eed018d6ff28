"""Figures for print from Python and the command line, as other programs read them."""

import json
import os
import re
import sys
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import mdapp
from mdapp import Scenario
from mdapp.cli import main
from mdapp.exports.pictures import checked_width
from mdapp.views.sheet.widths import width_in_cm

LINE = Scenario(model="crossing-1d", t_end=1)
RUN = ["run", "--model", "crossing-1d", "--t-end", "1"]
POINTS_PER_CM = 72 / 2.54


@pytest.fixture(scope="module")
def result():
    return mdapp.simulate(LINE)


@pytest.fixture
def _kaleido():
    try:
        checked_width(Path("figure.svg"), None)
    except ValueError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


def record_in_page(path):
    return json.loads(re.search('id="mdapp">(.*?)</script>', path.read_text("utf-8"))[1])


def type_sizes(pdf):
    """The size in points of each piece of text on the first page."""
    content = zlib.decompress(re.search(rb"stream\n(.*?)\nendstream", pdf, re.DOTALL)[1]).decode()
    scales, sizes = [1.0], []
    for *numbers, operator in map(str.split, content.splitlines()):
        if operator == "q":
            scales.append(scales[-1])
        elif operator == "Q":
            scales.pop()
        elif operator == "cm":
            scales[-1] *= np.hypot(float(numbers[0]), float(numbers[1]))
        elif operator == "Tf":
            sizes.append(scales[-1] * float(numbers[1]))
    return sizes


@pytest.mark.usefixtures("_kaleido")
def test_the_command_line_writes_a_pdf_of_that_width_with_legible_text(tmp_path):
    path = tmp_path / "figure.pdf"
    assert main([*RUN, "--figure", str(path), "--width", "85mm", "--views", "map,pe"]) == 0
    pdf = path.read_bytes()
    left, _, right, _ = map(float, re.findall(rb"/MediaBox \[(.*?)\]", pdf)[-1].split())
    assert right - left == pytest.approx(8.5 * POINTS_PER_CM, abs=0.01)
    assert 8 <= min(type_sizes(pdf)) < 8.5
    assert b"/Subtype /Image" not in pdf
    assert f"/Creator (mdapp {mdapp.__version__})".encode() in pdf
    assert mdapp.load_scenario(path) == LINE

    table = pdf[int(pdf.split()[-2]) :]
    assert table.startswith(b"xref")
    for number, offset in re.findall(rb"(\d+) 1\n(\d{10}) 00000 n", table):
        assert pdf[int(offset) :].startswith(number + b" 0 obj")


@pytest.mark.usefixtures("_kaleido")
def test_a_png_states_its_resolution_and_its_scenario(result, tmp_path):
    result.save(tmp_path / "figure.png", width="3.4in", views="mass")
    picture = Image.open(tmp_path / "figure.png")
    assert picture.info["dpi"][0] >= 300
    assert picture.width / picture.info["dpi"][0] == pytest.approx(3.4, abs=0.001)
    assert picture.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert picture.info["Software"] == f"mdapp {mdapp.__version__}"
    assert json.loads(picture.info["mdapp"])["model"] == "crossing-1d"


@pytest.mark.usefixtures("_kaleido")
def test_an_svg_of_a_comparison_has_its_size_and_all_its_scenarios(result, tmp_path):
    other = mdapp.simulate(LINE.replace(mass=400))
    result.plot(other, views="pe").save(tmp_path / "figure.svg", width=8.5)
    root = ElementTree.parse(tmp_path / "figure.svg").getroot()
    assert (root.get("width"), root.get("viewBox").split()[2]) == ("8.5cm", "321")
    assert {"Adaptive", "Uniform", "time t"} <= set(root.itertext())
    (fields,) = json.loads(root.find("{*}metadata").text)["export"]["others"]
    assert Scenario(**fields) == other.scenario


def test_a_page_holds_its_scenario_and_what_a_sweep_varied(tmp_path):
    mdapp.sweep(LINE, {"delta": [0.1, 0.2]}).save(tmp_path / "sweep.html")
    export = record_in_page(tmp_path / "sweep.html")["export"]
    assert export == {"mdapp": mdapp.__version__, "vary": {"delta": [0.1, 0.2]}, "members": 1}
    assert mdapp.load_scenario(tmp_path / "sweep.html") == LINE


def test_a_picture_without_a_whole_record_is_refused_as_such(tmp_path):
    Image.new("RGB", (2, 2)).save(tmp_path / "photo.png")
    with pytest.raises(ValueError, match="holds no scenario"):
        mdapp.load_scenario(tmp_path / "photo.png")
    (tmp_path / "cut.svg").write_text('<svg><metadata>{"export": {"mdapp": "1"}, "mod')
    with pytest.raises(ValueError, match="damaged"):
        mdapp.load_scenario(tmp_path / "cut.svg")


@pytest.mark.parametrize("given", [8.5, "8.5", "8,5 cm", "85MM", "3.34646in", " 3.34646 inches "])
def test_a_width_is_read_in_any_unit(given):
    assert width_in_cm(given) == pytest.approx(8.5)


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ("--figure f.pdf --width 85", "--width: must be from 6 to 40 cm, not 85 cm"),
        ("--figure f.svg --width 300px", "--width: must be a length"),
        ("--figure f.svg --width nan", "--width: must be a length"),
        ("--figure f.html --width 8.5cm", "--width: is for an .svg"),
        ("--width 0.5", "--widths"),
        ("--figure f.png", "[figures]"),
    ],
)
@pytest.mark.parametrize("command", ["run", "sweep --vary delta=0.1,0.2"])
def test_a_bad_figure_is_refused_before_the_work(command, flags, problem, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "kaleido", None)
    monkeypatch.setitem(sys.modules, "kaleido.errors", None)
    assert main([*command.split(), *RUN[1:], *flags.split()]) == 2
    printed = capsys.readouterr()
    assert problem in "".join(printed.err.splitlines())
    assert not printed.out


@pytest.mark.usefixtures("_kaleido")
def test_without_chrome_the_error_says_what_to_install_and_html_works(result, tmp_path, monkeypatch):
    monkeypatch.setattr("choreographer.browsers.Chromium.find_browser", lambda **_: None)
    with pytest.raises(ValueError, match="Install Chrome or Chromium"):
        result.save(tmp_path / "figure.pdf")
    result.save(tmp_path / "figure.html", views="pe")
    assert [path.name for path in tmp_path.iterdir()] == ["figure.html"]


def test_no_option_and_no_change_is_dropped_silently(result, tmp_path):
    with pytest.raises(ValueError, match="width: is for a figure"):
        result.save(tmp_path / "run.csv", width=8.5)
    figure = result.plot()
    with pytest.raises(ValueError, match="no view 'levels'"):
        figure.save(tmp_path / "run.html", views="levels")
    figure.update_layout(title="My own title")
    with pytest.raises(ValueError, match="has been changed"):
        figure.save(tmp_path / "run.html", views="pe")
    figure.save(tmp_path / "run.html")
    assert "My own title" in (tmp_path / "run.html").read_text("utf-8")
