"""The one description of a model. Its form, flags, JSON, saved result and report section follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from wardrop.core.question import Question
from wardrop.core.references import Reference
from wardrop.core.settings import Settings, describe
from wardrop.core.views import Chart


@dataclass(frozen=True)
class Model:
    """`solver` is a function (study, settings, monitor) -> Result, or its name, to import only when it is run.

    `inputs` are the tables whose change makes a result out of date. `step` is where the window offers it,
    and unless it `shows_result`, the window stays there afterwards.
    A report leads with the models that `decide` something. `prefill` gives settings that follow from earlier results.
    A `report_section` lays the result out in place of the usual section. The `question` is how the window offers it.
    `chart_kinds` are charts that the model draws itself, each with a function (axes, chart, data, colours).
    `follow_ups` are buttons beside its result. Each names an option of `wardrop edit` that takes the run's name.
    A `handout` is a document besides the report: its title, and a function (blocks, result, frame) that writes it.
    """

    name: str
    title: str
    purpose: str
    settings: type[Settings]
    inputs: tuple[str, ...]
    solver: Reference
    live_chart: Chart | None = None
    decides: bool = True
    needs_roads: bool = True
    shows_result: bool = True
    reads_results: bool = False
    step: Literal["demand", "projects", "run"] = "run"
    prefill: Callable[[Any], dict[str, Any]] | None = None
    report_section: Reference | None = None
    question: Question | None = None
    chart_kinds: Mapping[str, Reference] = field(default_factory=dict, hash=False)
    follow_ups: Mapping[str, str] = field(default_factory=dict, hash=False)
    handout: tuple[str, Reference] | None = None

    @property
    def asked(self) -> Question:
        return self.question or Question(self.title)

    def defaults(self) -> dict[str, Any]:
        return {info.name: info.default for info in describe(self.settings) if not info.is_required}
