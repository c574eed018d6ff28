"""Python takes the names of views as the command line does."""

import mdapp
from mdapp.models.curves.example import EXAMPLE_TABLE


def test_a_text_may_list_the_views_of_a_run():
    result = mdapp.simulate(mdapp.Scenario(t_end=0.1))
    assert result.plot(views="map, pe").to_json() == result.plot(views=["map", "pe"]).to_json()


def test_a_text_may_list_the_views_to_save(tmp_path):
    path = tmp_path / "table.html"
    mdapp.plot_curves(mdapp.load_curves(EXAMPLE_TABLE)).save(path, views="table-coupling,table")
    assert '"d01"' in path.read_text(encoding="utf-8")
