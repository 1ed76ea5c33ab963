"""How candidate projects are drawn."""

from collections.abc import Collection

import geopandas as gpd

from wardrop.core.result import Table
from wardrop.core.views import Layer, MapClass, MapView
from wardrop.core.wording import listed_numbers
from wardrop.network.geometry import merged_lines
from wardrop.network.projects.link_changes import junction_points, project_marks
from wardrop.network.projects.schema import COST, NUMBER, PROJECT
from wardrop.network.roads.maps import NODES
from wardrop.network.study import Study

CANDIDATES = Layer(
    title="Candidate projects",
    table="project_list",
    classes=[MapClass(label="Candidate project", color="candidate", labelled=True)],
    width=4,
    cased=True,
    label_by="project",
    number_by=NUMBER.name,
    tooltip=["project", "cost"],
)
PROJECTS_MAP = MapView(name="projects", title="Candidate projects", layers=[CANDIDATES, NODES])


def numbered(numbers: Collection[int]) -> str:
    """Projects, by their numbers on the map."""
    return f"project{'s' * (len(numbers) > 1)} {listed_numbers(numbers)}"


def whole_projects(study: Study) -> Table:
    """A row a project, with all its links as one shape."""
    rows = study.projects
    costs = rows.groupby("project", sort=False)["cost"].sum().reset_index()
    costs = costs.assign(number=costs.index + 1, **project_marks(junction_points(study), rows["project"]))
    data = gpd.GeoDataFrame(costs, geometry=merged_lines(rows.geometry, rows["project"]), crs=study.crs)
    return Table(title="Projects", columns=study.info.columns([NUMBER, PROJECT, COST]), data=data)
