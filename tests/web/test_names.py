"""What pages and their files are called."""

import pytest

from mdapp.description.names import PageName
from mdapp.scenario.links.query import parse_query
from mdapp.web.naming import page_name
from mdapp.web.pages import PAGES


def named(link):
    path, _, query = link.partition("?")
    return page_name(PAGES[path], parse_query(query))


@pytest.mark.parametrize(
    ("link", "title", "stem"),
    [
        ("compare?model=nai", "NaI · Compare", "nai-compare"),
        ("?model=nai&method=mash", "NaI · Explorer · MASH", "nai-explorer-mash"),
        ("?model=h2", "H₂ (6-31g) · Explorer", "h2-6-31g-explorer"),
        ("studies?model=nai", "NaI · Studies · Sweep", "nai-studies-sweep"),
        ("studies?study=library", "Studies · Real models", "studies-real-models"),
        ("paper?figure=3", "Paper · Figure 3", "paper-figure-3"),
        ("paper?figure=claims", "Paper · Claims", "paper-claims"),
        ("landau-zener", "Landau-Zener", "landau-zener"),
        ("?model=nai&t_end=x", "NaI · Explorer", "nai-explorer"),
        ("?model=custom&v.1.1=(", "Your own potential · Explorer", "your-own-potential-explorer"),
        ("compare?atoms=Xx", "Your own molecule · Compare", "your-own-molecule-compare"),
        ('?model="%0D%0A', "Explorer", "explorer"),
    ],
)
def test_a_page_is_named_by_its_model_even_with_a_wrong_value(link, title, stem):
    name = named(link)
    assert (name.title, name.stem) == (title, stem)


def test_a_typed_matrix_is_known_by_its_entries_and_not_by_its_settings():
    assert named("?model=custom") == named("?model=custom&p.d=0.2&t_end=3")
    assert named("?model=custom") != named("?model=custom&v.1.2=2d")


def test_a_stem_is_short_and_plain():
    assert PageName(('..\\"é"\r\n/ H₃⁺ 水', "x" * 200)).stem == "e-h3+-" + "x" * 74
