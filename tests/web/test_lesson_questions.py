"""How a lesson asks for an answer, and what the browser is told of its questions."""

import re

import pytest

from mdapp.web.lesson_outline import outline_steps
from mdapp.web.lessons import lessons, parse_lesson


def questions_in(text):
    steps = outline_steps(parse_lesson(text, ""), str)
    return [question for step in steps for question in step["questions"]]


def test_a_lesson_without_scenes_asks_twice_and_keeps_its_own_answer_back():
    text = "## A\n\nIntro.\n\nWhy\nso?\n[Your answer]\n### Answer\n42\n## B\n1. How?\n   [your ANSWER]\nBye."
    first, second = questions_in(text)
    assert (first["heading"], first["wording"]) == ("A", "Why so?")
    assert first["markdown"] == "## A\n\nIntro.\n\nWhy\nso?"
    assert (second["heading"], second["markdown"]) == ("B", "## B\n1. How?")


@pytest.mark.parametrize(
    "text",
    [
        "Your answer:",
        "**Predict.** What happens?",
        "Write [Your answer] there.",
        "```\n[Your answer]\n```",
        "[Your answer](https://example.org/form)",
        "[Your answer]\n\n[your answer]: https://example.org/form",
    ],
)
def test_other_markdown_asks_for_nothing(text):
    assert [block.kind for block in parse_lesson(text, "").blocks] == ["text"]


def test_an_id_does_not_depend_on_the_order_and_equal_questions_have_their_own():
    why = "Scene: ?mass=1\nWhy?\n[Your answer]\n"
    how = "Scene: ?mass=2\nHow?\n[Your answer]\n"
    ids = [question["id"] for question in questions_in(why + how)]
    assert [question["id"] for question in questions_in(how + why)] == ids[::-1]
    assert len({question["id"] for question in questions_in(why + why)}) == 2


@pytest.mark.parametrize("name", lessons())
def test_a_shipped_lesson_asks_wherever_it_says_predict_or_explain(name):
    lesson = lessons()[name]
    steps = outline_steps(lesson, str)
    tasks = [task for block in lesson.blocks for task in re.findall(r"\*\*(?:Predict|Explain)", block.text)]
    assert [question["wording"][:9] for step in steps for question in step["questions"]] == tasks
    for answer in (block.text for block in lesson.blocks if block.kind == "answer"):
        assert repr(answer)[1:-1] not in repr(steps)
