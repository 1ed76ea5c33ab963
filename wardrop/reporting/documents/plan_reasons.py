"""Why a project was left out of a plan, and what would change the plan, in a councillor's words."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from wardrop.core.result import Result
from wardrop.core.wording import number, percent, rounded
from wardrop.network.projects.maps import numbered
from wardrop.network.study import StudyInfo
from wardrop.optimization.road_design.cautions import is_doubtful
from wardrop.optimization.road_design.plan_results import CHOSEN


def ratio_digits(ratio: float) -> int:
    return 2 if ratio < 10 else 0


class PlanReasons:
    def __init__(self, info: StudyInfo, design: Result) -> None:
        self.info = info
        self.design = design
        projects = design.table("projects")
        self.chosen = projects[projects["status"] == CHOSEN]
        self.left_out = projects[projects["status"] != CHOSEN]
        # Only a project that cannot be dropped may lack a worth in a ranking, and it has a note.
        self.is_ranked = bool((self.chosen["worth"].notna() | (self.chosen["note"] != "")).all())
        self._numbers = dict(zip(projects["project"], projects["number"], strict=True))
        self._entries = {entry["project"]: entry for entry in design["projects"]}

    def numbered(self, names: Iterable[str]) -> str:
        return numbered([self._numbers[name] for name in names])

    def difference(self, other_plan: Iterable[str]) -> str:
        """As in "drops project 4, and adds project 11"."""
        ours = set(self.design["selected"])
        theirs = set(other_plan)
        changes = {"drops": ours - theirs, "adds": theirs - ours}
        return ", and ".join(f"{verb} {self.numbered(names)}" for verb, names in changes.items() if names)

    def why_left_out(self, project: Any) -> str:
        entry = self._entries[project.project]
        is_dear = project.cost > self.design["budget"] - self.design["cost"]
        if pd.isna(project.worth):
            return (
                project.note
                or "It costs more than the money left. " * is_dear + "The search ended before it was valued."
            )
        if entry["pays_only_with"]:
            return f"It pays only with {self.numbered(entry['pays_only_with'])}."
        if entry["within_noise"]:
            return "It saves nothing, or too little to tell."
        if project.worth < 0:
            return f"The plan would be worse with it. {project.note}".strip()
        if project.cost > self.design["budget"]:
            return "It costs more than the whole budget."
        is_poorer = self.is_ranked and project.worth_per_cost < self.chosen["worth_per_cost"].min()
        if is_poorer:
            reason = "It saves less for its cost than any chosen."
        elif is_dear:
            reason = "It does not fit in the money left, and no swap for it was found to save more."
        else:
            reason = "The money does more on others."
        return f"{reason} {project.note}".strip()

    def what_would_change(self, appraisal: Result | None) -> list[str]:
        return [*self._money(), *self._runner_up(), *(self._case(appraisal) if appraisal else [])]

    def _money(self) -> list[str]:
        info = self.info
        unit = info.units.total_time
        spare = self.design["budget"] - self.design["cost"]
        # One with a note needs or rules out others, so its own cost is not all that it takes.
        useful = self.left_out.query("worth > 0 and note == '' and cost > @spare", local_dict={"spare": spare})
        weakest = self.chosen.query("worth_per_cost.notna() and note == ''", engine="python")
        return [
            *(
                f"More money: another {info.about(round(one.cost - spare, 2) or one.cost - spare)} would buy project "
                f"{one.number}, and save {rounded(one.worth)} {unit} more."
                for one in useful.head(1).itertuples()
            ),
            *(
                f"Less money: project {one.number} does least for its cost. Dropping it frees {info.about(one.cost)} "
                f"and loses {rounded(one.worth)} {unit}."
                for one in weakest.tail(1).itertuples()
                if self.is_ranked
            ),
        ]

    def _runner_up(self) -> list[str]:
        if len(self.design["plans"]) < 2 or not self.design["plans"][1]["selected"]:
            return []
        best, second = self.design["plans"][:2]
        words = self.difference(second["selected"])
        loss = best["benefit"] - second["benefit"]
        share = f" ({percent(loss / best['benefit'])})" if best["benefit"] > 0 else ""
        return [
            f"The next best plan that was tried {words}. It saves {self.info.hours(loss)}{share} less. If trips or "
            "costs are less sure than that, other grounds may decide between the two."
        ]

    def _case(self, appraisal: Result) -> list[str]:
        ratio = appraisal["benefit_cost_ratio"]
        if ratio is None or is_doubtful(ratio):
            return []
        if ratio >= 1:
            sentences = [
                f"Costs: they could be {number(ratio, ratio_digits(ratio))} times as high before they outweigh the "
                f"benefits."
            ]
        else:
            sentences = [f"Costs: they would have to fall by {percent(min(1 - ratio, 1))} for the plan to pay."]
        if typical := appraisal.values.get("sensitivity"):
            sentences.append(
                f"Induced traffic: quicker roads draw new trips. At a typical elasticity of "
                f"{number(typical['elasticity'])}, the benefit/cost ratio would be "
                f"{number(typical['benefit_cost_ratio'], ratio_digits(ratio))} in place of "
                f"{number(ratio, ratio_digits(ratio))}."
            )
        return sentences
