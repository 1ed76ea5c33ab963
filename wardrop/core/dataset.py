"""The one description of a kind of input. Import, saving, checks, maps, edits and the window follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from wardrop.core.columns import TableSchema
from wardrop.core.references import Reference
from wardrop.core.settings import Settings
from wardrop.core.views import Layer, MapView


@dataclass(frozen=True)
class DrawnTable:
    """A table that is made for maps. `make(study)` returns a `Table`, which changes only when the `sources` do."""

    sources: tuple[str, ...]
    make: Callable[[Any], Any]


@dataclass(frozen=True)
class FileName:
    """Words in the name of a dropped file that tell which import option it is for. The lowest rank that fits wins.

    `holds(path)` looks inside the file too.
    """

    option: str
    pattern: str
    rank: int = 50
    holds: Reference | None = None


@dataclass(frozen=True)
class Dataset:
    """A name, a title and tables are enough. Each table then gets an import option, a reader, checks, a map layer and
    a page in the window, all from its declaration. The other fields replace or add to those.

    Attributes:
        name: Its key in the registry.
        title: Its page's name in the window.
        tables: Its tables, by the names of their layers in the study file.
        options: Its import options.
        import_heading: What they stand under in the wizard, if not its title.
        reader: `(study, job) -> study`. It is called in every import, in the order of the registry.
        needs_roads: Whether its files mean nothing without a road network.
        starts_study: The options that can start a study by themselves.
        own_format: `(path) -> bool`, for a file that its reader takes as a whole study, in place of a road network.
        new_study_only: The options that mean nothing when files are added to a study.
        file_names: How the window guesses what a dropped file is for.
        check: `(study)`, which raises `InputError` for what no model could use. It runs if any of its tables has rows.
        review: `(study, findings)`, which adds warnings at the end of every import.
        sizes: `(study) -> {plural noun: count}`, for the one-line description of a study.
        maps: Its maps. The first is that of its page.
        preview: Its layers in the import wizard's map.
        base_layers: `(study) -> layers` that lie under every map.
        drawn_tables: Tables that its layers draw, other than the plain ones of the study.
        has_page: Whether the window's Projects step has a page for it.
        editor: That page's class, named as "module:name" because only the window may import Qt.
        model: The model that the window suggests once the tables have rows.
        edit_options: Its options of `wardrop edit`.
        edit: `(study, options) -> study`, which carries those out.
        follow_cells: `(before, after, CellEdit) -> study`, after cells of any table were typed over.
        follow_links: `(study, LinkEdit) -> study`, just before links are split, reversed or deleted.
        workbooks: For each model's name, `(study) -> (tables, notes)`: its inputs as a workbook to edit.
    """

    name: str
    title: str
    tables: Mapping[str, TableSchema]

    options: type[Settings] | None = None
    import_heading: str = ""
    reader: Reference | None = None
    needs_roads: bool = True
    starts_study: tuple[str, ...] = ()
    own_format: Reference | None = None
    new_study_only: tuple[str, ...] = ()
    file_names: tuple[FileName, ...] = ()

    check: Callable[[Any], None] | None = None
    review: Reference | None = None
    sizes: Callable[[Any], Mapping[str, float]] | None = None

    maps: tuple[MapView, ...] | None = None
    preview: tuple[Layer, ...] | None = None
    base_layers: Callable[[Any], list[Layer]] | None = None
    drawn_tables: Mapping[str, DrawnTable] = field(default_factory=dict)

    has_page: bool = True
    editor: Reference | None = None
    model: str = ""
    edit_options: type[Settings] | None = None
    edit: Reference | None = None
    follow_cells: Reference | None = None
    follow_links: Reference | None = None
    workbooks: Mapping[str, Reference] = field(default_factory=dict)
