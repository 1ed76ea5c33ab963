"""Exporting a study's results. The file's ending picks the format."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from wardrop.errors import InputError
from wardrop.files import atomic_write
from wardrop.network.facilities.schema import MODEL_TABLES
from wardrop.network.model import Settings, setting
from wardrop.network.result import MapView, Result, Table
from wardrop.network.schema import SCHEMAS
from wardrop.network.study import Study
from wardrop.network.study_file import is_study
from wardrop.optimization.registry import MODELS
from wardrop.progress import Monitor
from wardrop.reporting import data_files
from wardrop.reporting.model_workbook import write_model_workbook
from wardrop.reporting.study_maps import study_maps, study_table
from wardrop.wording import listed, quoted

PICTURES, TABLES = (".png", ".svg"), (".csv", ".xlsx", ".geojson", ".gpkg", ".shp")
ENDINGS = (".pdf", ".html", *PICTURES, *TABLES)
INPUTS = "inputs"
PAPER_NAMES = ("A5", "A4", "A3", "A2", "A1", "Letter", "Tabloid")


class ExportOptions(Settings):
    run: tuple[str, ...] = setting(
        (),
        "Runs",
        f'The runs to export, by name; "{INPUTS}" is the study\'s own data.',
        blank="all for a report or web map, else the latest",
    )
    map: str | None = setting(None, "Map", "The map to draw. With a .pdf file, the map alone.", blank="the run's first")
    frame: str | None = setting(None, "Frame", "The year or plan that the map shows.", blank="the map's own")
    table: str | None = setting(None, "Table", "The table to write.", blank="the run's main one, or all that fit")
    model: Literal["waste", "biogas", "recovery"] | None = setting(
        None,
        "Model's workbook",
        "With an .xlsx file, write this model's input tables, to edit and read back with import --workbook.",
        blank="none",
        choices={name: name for name in MODEL_TABLES},
    )
    report: bool = setting(False, "Report", "With an .html file, write the report instead of the map alone.")
    paper: Literal["A5", "A4", "A3", "A2", "A1", "Letter", "Tabloid"] = setting(
        "A4",
        "Paper",
        "A map's size. A report is on Letter if that is chosen, else A4.",
        choices={p: p for p in PAPER_NAMES},
    )
    portrait: bool = setting(False, "Portrait", "Turn a map's paper upright.")
    basemap: bool = setting(True, "Basemap", "Offer the study's basemap as a layer of a web map.", advanced=True)


def export_study(study: Study, path: Path, options: ExportOptions, monitor: Monitor) -> list[Path]:
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path}: the ending picks the format. Use {listed(ENDINGS, 20).replace(' and ', ' or ')}.")
    monitor.step(f"Writing {path.name}")
    if options.model:
        return write_model_workbook(study, options.model, path)
    results = chosen_results(study, options)
    latest = results[0] if options.run and results else list(study.results.values())[-1] if results else None
    if ending in TABLES:
        return _export_tables(study, latest, path, options)
    if ending in PICTURES or (ending == ".pdf" and options.map):
        content = _map_page(
            study, *_views(study, [latest] if latest and not options.map else results, options)[0], ending, options
        )
    else:
        content = _document(study, results, ending, options, monitor)
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)
    return [path]


def chosen_results(study: Study, options: ExportOptions) -> list[Result]:
    """Those named; or all, with decisions before their background, and the latest first."""
    if options.run:
        return [study.result(name) for name in options.run if name != INPUTS]
    latest_first = list(study.results.values())[::-1]
    return sorted(latest_first, key=lambda r: r.model in MODELS and not MODELS[r.model].decides)


def _views(study: Study, results: Sequence[Result], options: ExportOptions) -> list[tuple[MapView, Result | None]]:
    """The maps on offer, with the one asked for first."""
    views: list[tuple[MapView, Result | None]] = [(view, result) for result in results for view in result.maps]
    if options.map or not views:
        views += [(view, None) for view in study_maps(study)]
    if not views:
        raise InputError("There is no map to draw: the study has no network, and this run has no map.")
    names = [view.name for view, _ in views]
    if options.map and options.map not in names:
        raise InputError(
            f"There is no map {quoted(options.map)} (--map). Choose from {listed(dict.fromkeys(names), 20)}."
        )
    view, result = views.pop(names.index(options.map) if options.map else 0)
    if options.frame and options.frame not in view.frames:
        offered = f"Choose from {listed(map(quoted, view.frames), 8)}." if view.frames else "Leave the option out."
        raise InputError(f"The map {quoted(view.name)} has no frame {quoted(options.frame)} (--frame). {offered}")
    return [(view.model_copy(update={"frame": options.frame or view.frame}), result), *views]


def _map_page(study: Study, view: MapView, result: Result | None, ending: str, options: ExportOptions) -> bytes:
    from wardrop.reporting.figures import figure_bytes
    from wardrop.reporting.printed_map import PAPERS, map_figure
    from wardrop.reporting.scene import Cartographer

    width, height = PAPERS[options.paper]
    figure = map_figure(
        Cartographer().scene(study, view, result),
        (height, width) if options.portrait else (width, height),
        subtitle=study.info.name,
        notice=study.out_of_date_notice(result) if result else "",
    )
    return figure_bytes(figure, ending[1:])


def _document(study: Study, results: list[Result], ending: str, options: ExportOptions, monitor: Monitor) -> bytes:
    from wardrop.reporting.report import Report
    from wardrop.reporting.report_files import report_html, report_pdf
    from wardrop.reporting.web_map import web_map

    if ending == ".pdf":
        return report_pdf(Report(study, results, monitor), options.paper)
    has_map = len(study.links) or any(result.maps for result in results)
    page = (
        web_map(study, _views(study, results, options), basemap=options.basemap)
        if has_map or not options.report
        else ""
    )
    return (report_html(Report(study, results, monitor), page) if options.report else page).encode()


def _export_tables(study: Study, result: Result | None, path: Path, options: ExportOptions) -> list[Path]:
    ending = path.suffix.lower()
    inputs = {name: study_table(study, name) for name in SCHEMAS if len(study.tables[name])}
    tables: dict[str, Table] = dict(result.tables) if result else inputs
    if options.table:
        offered = {**inputs, **tables}
        if options.table not in offered:
            raise InputError(f"There is no table {quoted(options.table)} (--table). Choose from {listed(offered, 30)}.")
        tables = {options.table: offered[options.table]}
    if ending == ".xlsx":
        notes = [study.out_of_date_notice(result), *result.summary, *result.warnings] if result else []
        return data_files.write_workbook(tables, path, list(filter(None, notes)))
    if ending == ".gpkg":
        if is_study(path):
            raise InputError(f"{path}: this is a study, and an export would replace it. Choose another name.")
        return data_files.write_geopackage(tables, path)
    fitting = {name: table for name, table in tables.items() if ending == ".csv" or data_files.is_spatial(table)}
    if not fitting:
        raise InputError(f"{path}: {listed(map(quoted, tables))} cannot go on a map. Export to .csv or .xlsx.")
    table = fitting.get("links") or next(iter(fitting.values()))
    writers = {".csv": data_files.write_csv, ".geojson": data_files.write_geojson, ".shp": data_files.write_shapefile}
    return writers[ending](table, path)
