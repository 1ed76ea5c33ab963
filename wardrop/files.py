"""Writing a file all or nothing."""

import glob
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wardrop.errors import WardropError

ABANDONED_SECONDS = 3600


@contextmanager
def atomic_write(path: Path, failures: tuple[type[Exception], ...] = ()) -> Iterator[Path]:
    """Yields a temporary path beside `path`, and puts it in `path`'s place only if all went well."""
    target = path.resolve()
    if not target.parent.is_dir():
        raise WardropError(f"{path}: the folder {path.parent} does not exist. Create it or choose another.")
    stem = f".{target.stem[:60]}.wardrop-"
    temporary = target.with_name(f"{stem}{uuid.uuid4().hex[:8]}{target.suffix}")
    _remove_abandoned(target.parent, stem)
    expected: tuple[type[Exception], ...] = (OSError, *failures)
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(13, "The file is read-only")
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except expected as error:
        cause = getattr(error, "strerror", None) or str(error).replace(str(temporary), str(path))
        raise WardropError(
            f"{path}: could not be written ({cause}). Any earlier file is unchanged. Check that the disk has "
            "room, that you may write to the folder, and that no other program has the file open."
        ) from error
    finally:
        for leftover in (temporary, Path(f"{temporary}-journal")):
            with suppress(OSError):
                leftover.unlink()


def _remove_abandoned(folder: Path, stem: str) -> None:
    """A write that was killed leaves its temporary file."""
    with suppress(OSError):
        for file in folder.glob(f"{glob.escape(stem)}*"):
            if time.time() - file.stat().st_mtime > ABANDONED_SECONDS:
                file.unlink()
