"""Step 4: ask a question of the study."""

from collections.abc import Mapping

from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.model_runner import ModelRunner
from wardrop.gui.steps.step import Step
from wardrop.gui.widgets import column
from wardrop.gui.workspace import Workspace
from wardrop.network.facilities.schema import MATERIALS
from wardrop.optimization.registry import MODELS
from wardrop.reporting.study_maps import LINES_MAP, SITES_MAP


class RunStep(Step):
    title = "Run"

    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self.runner = ModelRunner(workspace, [model for model in MODELS.values() if model.step == "run"])
        self._was_chosen = False
        self.runner.choice.activated.connect(lambda _: setattr(self, "_was_chosen", True))
        self.setLayout(column(self.runner, None))

    def enter(self) -> None:
        if not self._was_chosen and self.workspace.job is None:
            self.runner.choose(self._likely_model())

    def _likely_model(self) -> str:
        """The one for the candidates that the planner was last looking at."""
        study, view = self.workspace.study, self.workspace.view
        if study.links.empty or (view is SITES_MAP and len(study.tables["sites"])):
            given = study.tables["sources"]["material"]
            return next((model for model, material in MATERIALS.items() if (given == material).any()), "waste")
        if len(study.projects) and not (view is LINES_MAP and len(study.lines)):
            return "design"
        return "brt" if study.candidates("lines") else "transit" if len(study.lines) else "assign"

    def prepare(self, model: str, values: Mapping[str, object]) -> None:
        if self.workspace.job is None:
            self._was_chosen = True
            self.runner.choose(model)
            for name, value in values.items():
                self.runner.form.fields[name].set_value(value)
