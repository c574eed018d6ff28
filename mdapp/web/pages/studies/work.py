"""Work against accuracy: a curve for each method, rule and integrator."""

from __future__ import annotations

from mdapp.description.studies.base import POINTS
from mdapp.description.studies.work import GAMMAS, GAPS, LOOSEST, METHODS, RULES, SCHEMES, TIGHTEST, WorkStudy
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations
from mdapp.views import study_table, study_work
from mdapp.web.content import Content
from mdapp.web.controls import Item, box, choice, number
from mdapp.web.pages.studies import conclusions
from mdapp.web.pages.studies.controls import Controls


def controls(study: WorkStudy) -> Controls:
    main: list[Item] = [
        choice(RULES, ",".join(study.chosen_rules()), kind="chips"),
        choice(SCHEMES, ",".join(study.chosen_schemes()), kind="chips"),
        number(LOOSEST, study.loosest),
        number(TIGHTEST, study.tightest),
        number(POINTS, study.points, kind="box"),
    ]
    more: list[Item] = [choice(METHODS, ",".join(study.chosen_methods()), kind="chips")]
    if gap := study.gap_parameter:
        more.append(box(GAPS, study.state.get(GAPS.name, ""), label=f"{gap.label} values"))
    more.append(box(GAMMAS, study.state.get(GAMMAS.name, "")))
    return Controls(main, more)


def show(study: WorkStudy, computations: Computations, content: Content) -> Answer:
    members = study.member_count()
    limits.check_study_size(len(study.curves) * len(study.tolerances()) * members, computations.settings)
    answer = computations.study(study.plan(), members, is_last=True)
    content.panels = [study_work.work(answer.value, study.curves)]
    content.table = study_table.points_table(answer.value, ["series", "tolerance"])
    if answer.done:
        content.headline = conclusions.work(answer.value, list(study.curves))
    return answer
