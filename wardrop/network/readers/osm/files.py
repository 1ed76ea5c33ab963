"""Reading .osm, .osm.bz2, .osm.gz and .osm.pbf files."""

import bz2
import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wardrop.errors import InputError
from wardrop.network.readers.limits import MAX_UNZIPPED_BYTES, check_count
from wardrop.network.readers.text import require_file

CREDIT = "© OpenStreetMap contributors"
FORMATS = {".osm": "osm", ".osm.bz2": "osm.bz2", ".osm.gz": "osm.gz", ".pbf": "pbf"}
MAX_PBF_BYTES = 1_000_000_000


def is_osm(path: Path) -> bool:
    return path.name.lower().endswith(tuple(FORMATS))


@contextmanager
def osm_file(path: Path) -> Iterator[Any]:
    """The file as osmium takes it, once its size is known to be within the limits."""
    import osmium

    require_file(path)
    kind = next(kind for ending, kind in FORMATS.items() if path.name.lower().endswith(ending))
    cure = "Cut the study area out of it first, for example with `osmium extract`."
    check_count(path.name, path.stat().st_size, MAX_PBF_BYTES if kind == "pbf" else MAX_UNZIPPED_BYTES, "bytes", cure)
    try:
        if kind in ("osm.bz2", "osm.gz"):
            with (bz2.open if kind == "osm.bz2" else gzip.open)(path, "rb") as stream:
                while stream.read(1 << 24):
                    check_count(path.name, stream.tell(), MAX_UNZIPPED_BYTES, "bytes or more once unzipped", cure)
        # Osmium cannot open every name that Windows allows, so it is handed the bytes of those.
        name = str(path.resolve())
        yield osmium.io.File(name, kind) if name.isascii() else osmium.io.FileBuffer(path.read_bytes(), kind)
    except (RuntimeError, OSError, EOFError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path.name}: it cannot be read as OpenStreetMap data ({error}). Download it again."
        ) from error
