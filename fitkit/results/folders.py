"""Writes a set of files to a folder so that a failure leaves what was there before."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from fitkit.errors import InputError


@contextlib.contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn a failure to write there into a refusal."""
    try:
        yield
    except OSError as error:
        raise _cannot_write(folder, error.strerror or error, "Choose another folder, or make room.") from None


def _cannot_write(folder: Path, reason: object, cure: str) -> InputError:
    return InputError(f"Cannot write to {folder}: {reason}.", cure, code="cannot-write")


def check_writable(folder: Path) -> None:
    with explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise _cannot_write(folder, f"{nearest} is a file, not a folder", "Choose another name.")
        if not os.access(nearest, os.W_OK):
            raise _cannot_write(folder, "permission denied", "Choose another folder.")


def write_files(folder: Path, files: Mapping[str, bytes | Path], outdated: Collection[str] = ()) -> None:
    """Write `files` and remove `outdated`, leaving the folder's other files alone. A Path is linked, or copied.

    A new folder appears whole, by one rename. In an existing one, the last of `files` is the first
    to go and the last to arrive, so that it is never seen beside files that do not belong with it.
    """
    with explained(folder):
        is_new = not folder.exists()
        staging = (folder.parent if is_new else folder) / f".fitkit-{uuid.uuid4().hex[:12]}"
        try:
            for name, content in files.items():
                (staging / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                _write(staging / "new" / name, content)
            if is_new:
                (staging / "new").rename(folder)
            else:
                leaving = [name for name in (*reversed(list(files)), *outdated) if os.path.lexists(folder / name)]
                moves = [(folder / name, staging / "old" / name) for name in dict.fromkeys(leaving)]
                _move_all_or_none(moves + [(staging / "new" / name, folder / name) for name in files])
                shutil.rmtree(staging / "old", ignore_errors=True)
        finally:
            # If even the undoing failed, the old files are still in there.
            if not any(path.is_file() for path in (staging / "old").rglob("*")):
                shutil.rmtree(staging, ignore_errors=True)


def _write(path: Path, content: bytes | Path) -> None:
    if isinstance(content, Path):
        with contextlib.suppress(OSError):
            return path.hardlink_to(content)
        content = content.read_bytes()
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return None


def _move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            if source.is_dir():
                raise IsADirectoryError(0, f"{source} is a folder")
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
