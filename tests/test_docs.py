import re
import shlex

import pytest

from mdapp.cli.arguments import parse_arguments
from mdapp.scenario import Scenario
from mdapp.scenario.files import parse_fields
from mdapp.web.lessons import lessons, parse_lesson
from scripts import contract
from scripts.reference import refreshed
from tests.support.server import ROOT

PAGES = {
    path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}


def blocks(language):
    return [
        block for text in PAGES.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_tables_are_current_and_links_lead_somewhere(path):
    assert refreshed(PAGES[path]) == PAGES[path]
    for target, anchor in re.findall(r"\]\(([\w/.]+)#?([\w-]*)\)", PAGES[path]):
        assert (path.parent / target).exists()
        headings = re.findall(r"^#+ (.*)", PAGES.get(path.parent / target, ""), re.MULTILINE)
        anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
        assert not anchor or anchor in anchors


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_the_files_and_folders_that_are_named_exist(path):
    folders = ("mdapp", "assets", "tests", "benchmarks", "scripts", "docs")
    present = [each.as_posix() for folder in folders for each in (ROOT / folder).rglob("*")]
    present += [each.as_posix() for each in ROOT.iterdir()]
    for name in re.findall(r"`(\w[\w/.-]*(?:\.py|\.m?js|\.c|\w/))`", PAGES[path]):
        assert any(each.endswith("/" + name.rstrip("/")) for each in present), name


def needs_pyscf(code):
    return "atoms=" in code or ".xyz" in code


@pytest.mark.slow
def test_the_examples_with_free_molecules_work(monkeypatch, tmp_path):
    pytest.importorskip("pyscf")
    monkeypatch.chdir(tmp_path)
    # The page on atoms comes first, since it writes the file that others may read.
    first, *others = sorted(filter(needs_pyscf, blocks("python")), key=lambda code: "write_text" not in code)
    names = {}
    exec(first, names)
    assert sorted(names["result"].spectrum().peaks) == pytest.approx([2170, 4150, 4400], abs=15)
    assert not names["result"].warnings
    assert (tmp_path / "trajectory.xyz").exists()
    for code in others:
        exec(code, names)


def test_the_examples_work():
    names = {}
    for code in blocks("python"):
        if not code.startswith("# mdapp/") and not needs_pyscf(code):  # test_extending.py has the first kind.
            exec(code, names)
    assert names["result"].status == "completed"
    commands = [
        shlex.split(line) for block in blocks("sh") for line in block.splitlines() if line.startswith("mdapp")
    ]
    assert {parse_arguments(words[1:]).command for words in commands} >= {"run", "sweep", "paper", "molecule"}
    in_files = [Scenario(**parse_fields(block.encode())) for block in blocks("toml")]
    assert {"delta": 0.05} in [scenario.parameters for scenario in in_files]
    assert [block.kind for block in parse_lesson(blocks("markdown")[0], "").blocks] == [
        "scene",
        "text",
        "box",
        "button",
        "answer",
    ]


def test_the_browsers_types_are_current():
    assert contract.TARGET.read_text("utf-8") == contract.declarations()


def test_the_list_of_lessons_is_current():
    assert re.findall(r"^\d+\. (.*)", PAGES[ROOT / "docs" / "teaching.md"], re.MULTILINE) == [
        lesson.title for lesson in lessons().values()
    ]
