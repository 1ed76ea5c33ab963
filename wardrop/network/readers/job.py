"""What the readers of one import share."""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from wardrop.network.findings import Findings
from wardrop.network.readers.options import ImportOptions
from wardrop.network.road_classes import default_road_classes
from wardrop.network.study import Study, StudyInfo
from wardrop.progress import Monitor


@dataclass
class FilePreview:
    """What one file holds and how it was understood, for the user to correct."""

    layers: list[str] = field(default_factory=list)
    layer: str = ""
    sample: pd.DataFrame = field(default_factory=pd.DataFrame)
    labels: dict[str, str] = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)


@dataclass
class ImportPreview:
    """The study, or the problem that stood in its way."""

    study: Study | None
    files: dict[str, FilePreview]
    problem: str = ""


@dataclass
class ImportJob:
    """`previews` is filled as files are read, so it is of use even after an error."""

    options: ImportOptions
    monitor: Monitor = field(default_factory=Monitor)
    findings: Findings = field(default_factory=Findings)
    previews: dict[str, FilePreview] = field(default_factory=dict)
    road_classes: pd.DataFrame = field(default_factory=default_road_classes)

    def preview(self, file: str) -> FilePreview:
        return self.previews.setdefault(file, FilePreview())


@dataclass
class RoadNetwork:
    """What a network reader returns. Some formats bring their own zones or projects."""

    links: gpd.GeoDataFrame
    nodes: gpd.GeoDataFrame
    info: StudyInfo = field(default_factory=StudyInfo)
    zones: pd.DataFrame | None = None
    projects: pd.DataFrame | None = None
