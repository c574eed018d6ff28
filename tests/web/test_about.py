"""The version, the works to cite, and the manual as the server gives it."""

import re
from html.parser import HTMLParser
from urllib.parse import urldefrag, urlencode, urljoin

import ase.io
import pytest

import mdapp
from mdapp.models import POTENTIALS
from mdapp.web import citations, manual
from tests.support.server import ROOT

TULLY = "Tully, J. Chem. Phys. 93, 1061 (1990)."
MASH = "Mannouch and Richardson, J. Chem. Phys. 158, 104111 (2023)."
NAI = "Engel and Metiu, J. Chem. Phys. 90, 6116 (1989)."
DECOHERENCE = "Granucci and Persico, J. Chem. Phys. 126, 134114 (2007)."
THREE_STATES = "Coronado, Xing and Miller, Chem. Phys. Lett. 349, 521 (2001)."


def cited(app, query):
    """Returns what is cited after the program and the paper."""
    about = app.test_client().get(f"/about.json?{query}").json
    program, paper, *others = about["citations"]
    assert about["version"] == mdapp.__version__
    assert mdapp.__version__ in program["text"]
    assert "arXiv:1409.4992" in paper["text"]
    return others


@pytest.mark.parametrize(
    ("query", "texts"),
    [
        ("", []),
        ("page=paper&model=nai", []),
        ("page=landau-zener", []),
        ("model=custom", []),
        ("model=nonsense&method=nonsense", []),
        ("model=nai&t_end=wrong", [NAI]),
        ("model=tully-2&method=surface-hopping", [TULLY]),
        ("model=custom&method=surface-hopping&decoherence=energy", [TULLY, DECOHERENCE]),
        ("model=nai&decoherence=energy", [NAI]),
        (urlencode({"model": "nai", "pin1": "model=tully-1&method=mash"}), [NAI, TULLY, MASH]),
        ("page=studies&model=nai&method=mash", [NAI, MASH]),
        ("page=compare&model=nai", [NAI, TULLY, MASH]),
        ("page=compare&model=nai&c.methods=ehrenfest", [NAI]),
        ("page=compare&model=morse-1", [THREE_STATES, TULLY]),
        ("page=compare&model=water", []),
        ("page=compare&model=nai&c.methods=none&c.pin1=model%3Dtully-1%26name%3Dslow", [NAI, TULLY, MASH]),
    ],
)
def test_a_page_cites_the_models_and_methods_that_it_shows(app, query, texts):
    assert [each["text"] for each in cited(app, query)] == texts


def test_the_study_of_real_models_cites_them_all(app):
    texts = [each["text"] for each in cited(app, "page=studies&study=library")]
    assert sorted(texts) == sorted({f"{model.credit}." for model in POTENTIALS if model.system})


@pytest.mark.parametrize(
    ("query", "basis_set"),
    [
        ("model=h2", "6-31g"),
        ("model=water", "sto-3g"),
        ("atoms=H+0+0+0%0AH+0+0+1&basis_set=cc-pvdz", "cc-pvdz"),
    ],
)
def test_a_molecule_cites_pyscf_and_names_its_basis_set(app, query, basis_set):
    (pyscf,) = cited(app, query)
    assert "PySCF" in pyscf["subject"]
    assert basis_set in pyscf["subject"].lower()
    assert "author = {Sun and others}" in pyscf["bibtex"]


def test_a_credit_becomes_an_article_in_bibtex():
    assert citations.bibtex_of(THREE_STATES.rstrip(".")).splitlines() == [
        "@article{coronado2001,",
        "  author = {Coronado and Xing and Miller},",
        "  journal = {Chem. Phys. Lett.},",
        "  volume = {349},",
        "  pages = {521},",
        "  year = {2001},",
        "}",
    ]
    entries = {citations.bibtex_of(model.credit) for model in POTENTIALS if model.credit}
    assert all(entry.startswith("@article") for entry in entries)
    assert len({entry.splitlines()[0] for entry in entries}) == len(entries)
    assert r"note = {Smith \& Jones, a thesis}" in citations.bibtex_of("Smith & Jones, a thesis")


def test_the_citation_file_agrees_with_the_program():
    own, paper = (ROOT / "CITATION.cff").read_text("utf-8").split("\nreferences:\n")
    assert f"\nversion: {mdapp.__version__}\n" in own
    assert f'title: "{citations.TITLE}"' in own
    assert f"name: {citations.AUTHORS}" in own
    assert tuple(re.findall(r"given-names: (.*)\n *family-names: (.*)", paper)) == citations.PAPER_AUTHORS
    for fact in (citations.PAPER_TITLE, citations.PAPER_YEAR, citations.ARXIV_NUMBER):
        assert fact in paper


def test_a_trajectory_names_the_version(tmp_path):
    mdapp.simulate(mdapp.Scenario(model="h2", t_end=0.5), samples=2).save(tmp_path / "run.xyz")
    assert ase.io.read(tmp_path / "run.xyz").info["mdapp"] == mdapp.__version__


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.targets, self.anchors = [], set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.targets += [value for name, value in attributes if name in ("href", "src")]
        self.anchors |= {value for name, value in attributes if name == "id"}


def test_every_link_of_the_manual_works_under_a_prefix_and_a_password(make_app):
    client = make_app(prefix="/md/", password="word").test_client()
    assert client.get("/md/manual/").status_code == 401
    assert client.get("/md/manual/docs/dashboard.png").status_code == 401
    assert client.get("/md/about.json").status_code == 401

    pages = {}
    waiting = ["/md/manual/"]
    while waiting:
        address, anchor = urldefrag(waiting.pop())
        if address not in pages:
            with client.get(address, auth=("", "word")) as response:
                assert response.status_code == 200, address
                is_manual = address.startswith("/md/manual/") and response.mimetype == "text/html"
                pages[address] = Page(response.text if is_manual else "")
            waiting += [urljoin(address, each) for each in pages[address].targets if "://" not in each]
        assert not anchor or anchor in pages[address].anchors, (address, anchor)
    assert {f"/md/manual/{name}" for name in manual.files()} <= pages.keys()
    assert "<table" in client.get("/md/manual/docs/method.md", auth=("", "word")).text


@pytest.mark.parametrize(
    "name",
    ["pyproject.toml", "docs", "docs/../launch.py", "..%2Fapp.py", "tests/release/README.md", "a%00.md"],
)
def test_the_manuals_route_gives_no_other_file(app, name):
    assert app.test_client().get(f"/manual/{name}").status_code == 404
