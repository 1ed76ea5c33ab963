"""Exporting a study's results. The file's ending picks the format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from wardrop.assignment.road.model import ASSIGN
from wardrop.core.errors import InputError
from wardrop.core.files import atomic_write
from wardrop.core.progress import Monitor
from wardrop.core.references import Reference, resolved
from wardrop.core.registry import DATASETS, MODELS
from wardrop.core.result import Result
from wardrop.core.settings import setting
from wardrop.core.views import MapView
from wardrop.core.wording import counted, listed, quoted
from wardrop.network.study import INPUTS, STYLES, Study
from wardrop.reporting.exports.data_files import write_workbook
from wardrop.reporting.exports.exchange_files import write_gmns
from wardrop.reporting.exports.gmns_junctions import gmns_losses
from wardrop.reporting.exports.gpx import write_gpx
from wardrop.reporting.exports.table_export import export_runs, export_tables
from wardrop.reporting.maps.link_styles import STYLED, LinkStyle, stored_view, styled_view
from wardrop.reporting.maps.scene import Cartographer, Scene
from wardrop.reporting.maps.study_maps import PROJECTS_ON_TRAFFIC, study_maps

PICTURES = (".png", ".svg")
TABLES = (".csv", ".xlsx", ".geojson", ".gpkg", ".shp", ".omx")
ENDINGS = (".pdf", ".docx", ".html", *PICTURES, *TABLES, ".gmns", ".gpx")
PAPER_NAMES = ("A5", "A4", "A3", "A2", "A1", "Letter", "Tabloid")


def workbooks() -> dict[str, Reference]:
    """The models whose inputs can leave as a workbook to edit."""
    return {model: make for dataset in DATASETS.values() for model, make in dataset.workbooks.items()}


def handouts() -> dict[str, tuple[str, Reference]]:
    return {name: model.handout for name, model in MODELS.items() if model.handout}


class ExportOptions(LinkStyle):
    run: tuple[str, ...] = setting(
        (),
        "Runs",
        f'The runs to export, by name; "{INPUTS}" is the study\'s own data.',
        blank="all for a report or web map, else the latest",
    )
    map: str | None = setting(None, "Map", "The map to draw. With a .pdf file, the map alone.", blank="the run's first")
    frame: str | None = setting(None, "Frame", "The year or plan that the map shows.", blank="the map's own")
    table: str | None = setting(None, "Table", "The table to write.", blank="the run's main one, or all that fit")
    model: str | None = setting(
        None,
        "Model's workbook",
        "With an .xlsx file, write this model's input tables, to edit and read back with import --workbook.",
        blank="none",
        choices={name: name for name in workbooks()},
    )
    report: bool = setting(False, "Report", "With an .html file, write the report instead of the map alone.")
    handout: bool = setting(
        False, "Handout", "With a .pdf or .docx file, write the run's handout, such as the drivers' sheets."
    )
    paper: Literal["A5", "A4", "A3", "A2", "A1", "Letter", "Tabloid"] = setting(
        "A4",
        "Paper",
        "A map's size. A report is on Letter if that is chosen, else A4.",
        choices={p: p for p in PAPER_NAMES},
    )
    portrait: bool = setting(False, "Portrait", "Turn a map's paper upright.")
    extent: tuple[float, ...] = setting(
        (),
        "Extent",
        "The part that a map shows: west,south,east,north.",
        unit="the study's coordinates",
        blank="everything",
    )
    show: tuple[str, ...] = setting((), "Show layers", "Switch on a map's layer of this title.", blank="none")
    hide: tuple[str, ...] = setting((), "Hide layers", "Switch off a map's layer of this title.", blank="none")
    basemap: bool = setting(True, "Basemap", "Draw the study's basemap, if it has one.", advanced=True)


def export_study(study: Study, path: Path, options: ExportOptions, monitor: Monitor) -> list[Path]:
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path}: the ending picks the format. Use {listed(ENDINGS, 20).replace(' and ', ' or ')}.")
    monitor.step(f"Writing {path.name}")
    if options.model:
        return _write_model_workbook(study, options.model, path)
    if ending == ".gmns":
        if set(options.run) - {INPUTS}:
            raise InputError(f"{path}: GMNS holds today's network, and no run. Leave out the run (--run).")
        return write_gmns(study, path)
    study = study if options.basemap else study.with_info(basemap="", basemap_credit="")
    results = chosen_results(study, options)
    usable = runs_with(study, options.table or "skims") if ending == ".omx" else list(study.results.values())
    latest = results[0] if options.run and results else usable[-1] if results and usable else None
    if options.fields:
        # The style is that of this export alone, and its map is the one wanted.
        style = LinkStyle(**options.model_dump(include=set(LinkStyle.model_fields)))
        styled_view(study, latest, style)
        study = study.with_settings(STYLES, {latest.key if latest else INPUTS: style.model_dump()})
        results = sorted(results, key=lambda result: result is not latest)
    if options.handout:
        return _write_handout(study, results, path, options, monitor)
    if ending == ".gpx":
        return write_gpx(study, *_gpx_view(study, latest, results, options), options.frame, path)
    if ending in TABLES:
        if len(results) > 1 and options.run:
            return export_runs(study, results, path, options.table)
        return export_tables(study, latest, path, options.table)
    if ending in PICTURES or (ending == ".pdf" and options.map):
        if len(options.run) > 1 and not options.map:
            raise InputError(f"{path}: a map shows one run. Name one (--run), or compare the two.")
        content = _map_page(
            study, *_views(study, [latest] if latest and not options.map else results, options)[0], ending, options
        )
    else:
        content = _document(study, results, ending, options, monitor)
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)
    return [path]


def export_losses(study: Study, ending: str, options: ExportOptions) -> list[str]:
    """What a file of the network leaves out, so that another program would route differently on it."""
    if ending == ".gmns":
        return gmns_losses(study)
    turns = len(study.tables["turns"])
    is_of_inputs = not chosen_results(study, options)
    if turns and is_of_inputs and ending in (".csv", ".geojson", ".shp") and options.table in (None, "links"):
        return [f"A file of links has no place for the study's {counted(turns, 'turn')}. Export them too, as CSV."]
    return []


def runs_with(study: Study, table: str) -> list[Result]:
    """The latest last."""
    return [result for result in study.results.values() if table in result.tables]


def chosen_results(study: Study, options: ExportOptions) -> list[Result]:
    """Those named; or all: plans, comparisons, their background, then any out of date; the latest first."""
    if options.run:
        return [study.result(name) for name in options.run if name != INPUTS]
    latest_first = list(study.results.values())[::-1]
    ranks = {name: model.reads_results if model.decides else 2 for name, model in MODELS.items()}
    return sorted(latest_first, key=lambda result: (bool(study.changed_inputs(result)), ranks.get(result.model, 0)))


def _write_model_workbook(study: Study, model: str, path: Path) -> list[Path]:
    if model not in workbooks():
        raise InputError(f"The model (--model) is {quoted(model)}. Those with a workbook are {listed(workbooks())}.")
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a model's tables (--model) go in a workbook. End its name with .xlsx.")
    tables, notes = resolved(workbooks()[model])(study)
    return write_workbook(tables, path, notes)


def _write_handout(
    study: Study, results: list[Result], path: Path, options: ExportOptions, monitor: Monitor
) -> list[Path]:
    from wardrop.reporting.documents.blocks import Blocks
    from wardrop.reporting.documents.report_files import report_pdf
    from wardrop.reporting.documents.word_file import report_docx

    writer = {".pdf": report_pdf, ".docx": report_docx}.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"{path}: a handout (--handout) is a document. End its name with .pdf or .docx.")
    result = next((result for result in results if result.model in handouts()), None)
    if result is None:
        raise InputError(f"No such run has a handout (--handout). Run {listed(handouts())} first.")
    title, write = handouts()[result.model]
    blocks = Blocks(study, monitor, title)
    resolved(write)(blocks, result, options.frame)
    with atomic_write(path) as temporary:
        temporary.write_bytes(writer(blocks, options.paper))
    return [path]


def _gpx_view(
    study: Study, latest: Result | None, results: list[Result], options: ExportOptions
) -> tuple[MapView, Result | None]:
    """A frame alone names its map."""
    framed = [view.name for view in (latest.maps if latest else ()) if options.frame in view.frames]
    options = options.model_copy(update={"map": options.map or next(iter(framed), None)})
    return _views(study, [latest] if latest else results, options)[0]


def _views(study: Study, results: Sequence[Result], options: ExportOptions) -> list[tuple[MapView, Result | None]]:
    """The maps on offer, with the one asked for first."""
    views: list[tuple[MapView, Result | None]] = [
        (view, result) for result in results for view in (*result.maps, *stored_view(study, result))
    ]
    if options.map or not views:
        views += [(PROJECTS_ON_TRAFFIC, result) for result in results if result.model == ASSIGN.name]
        views += [(view, None) for view in stored_view(study, None)]
        views += [(view, None) for view in study_maps(study)]
    if not views:
        raise InputError("There is no map to draw: the study has no network, and this run has no map.")
    names = [view.name for view, _ in views]
    if options.map and options.map not in names:
        raise InputError(
            f"There is no map {quoted(options.map)} (--map). Choose from {listed(dict.fromkeys(names), 20)}."
        )
    view, result = views.pop(names.index(wanted) if (wanted := options.map or STYLED * bool(options.fields)) else 0)
    if options.frame and options.frame not in view.frames:
        offered = f"Choose from {listed(map(quoted, view.frames), 8)}." if view.frames else "Leave the option out."
        raise InputError(f"The map {quoted(view.name)} has no frame {quoted(options.frame)} (--frame). {offered}")
    return [(view.model_copy(update={"frame": options.frame or view.frame}), result), *views]


def _map_page(study: Study, view: MapView, result: Result | None, ending: str, options: ExportOptions) -> bytes:
    from wardrop.reporting.figures import figure_bytes
    from wardrop.reporting.maps.printed_map import PAPERS, map_figure

    width, height = PAPERS[options.paper]
    figure = map_figure(
        _framed(Cartographer().scene(study, view, result), options),
        (height, width) if options.portrait else (width, height),
        subtitle=study.info.name,
        notice=study.out_of_date_notice(result) if result else "",
    )
    return figure_bytes(figure, ending[1:])


def _framed(scene: Scene, options: ExportOptions) -> Scene:
    """With the layers and the extent asked for."""
    titles = [drawing.layer.title for drawing in scene.drawings]
    if unknown := {*options.show, *options.hide} - set(titles):
        raise InputError(f"The map has no layer {quoted(min(unknown))}. Choose from {listed(map(quoted, titles), 20)}.")
    for drawing, title in zip(scene.drawings, titles, strict=True):
        is_shown = (drawing.layer.visible or title in options.show) and title not in options.hide
        close_up = drawing.layer.close_up and title not in options.show
        drawing.layer = drawing.layer.model_copy(update={"visible": is_shown, "close_up": close_up})
    if not options.extent:
        return scene
    corners = scene.plane.place(np.reshape(options.extent, (2, 2))) if len(options.extent) == 4 else np.zeros((2, 2))
    if not (np.isfinite(corners).all() and np.ptp(corners, axis=0).all()):
        raise InputError("The extent (--extent) must be west,south,east,north, in the study's coordinates.")
    (west, south), (east, north) = np.sort(corners, axis=0)
    return replace(scene, bounds=(west, south, east, north))


def _document(study: Study, results: list[Result], ending: str, options: ExportOptions, monitor: Monitor) -> bytes:
    from wardrop.reporting.documents.report import Report
    from wardrop.reporting.documents.report_files import report_html, report_pdf
    from wardrop.reporting.maps.web_map import web_map

    if ending == ".pdf":
        return report_pdf(Report(study, results, monitor), options.paper)
    if ending == ".docx":
        from wardrop.reporting.documents.word_file import report_docx

        return report_docx(Report(study, results, monitor), options.paper)
    has_map = study_maps(study) or any(result.maps for result in results)
    page = web_map(study, _views(study, results, options)) if has_map or not options.report else ""
    return (report_html(Report(study, results, monitor), page) if options.report else page).encode()
