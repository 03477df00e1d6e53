"""Bytes to and from the disk: reading within the size limit, and writing that cannot leave half a file."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from workbench.core import limits
from workbench.core.errors import InputError, reword


@dataclass(frozen=True)
class Source:
    """The file that a study came from, as a report's title block names it."""

    path: Path
    sha256: str


def read_bytes(path: Path) -> tuple[bytes, Source]:
    too_large = InputError(f"the file is larger than {limits.FILE_BYTES // 1_000_000} MB, which is the limit.")
    try:
        if path.is_dir():
            raise InputError("this is a folder, and a file was expected.")
        size = path.stat().st_size
        if size > limits.FILE_BYTES:
            raise too_large
        with path.open("rb") as stream:
            content = stream.read(size or limits.FILE_BYTES + 1)  # A pipe has no size.
    except FileNotFoundError:
        raise InputError("there is no such file.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    if len(content) > limits.FILE_BYTES:
        raise too_large
    return content, Source(path, hashlib.sha256(content).hexdigest())


def is_same_file(one: Path, other: Path) -> bool:
    """The disk is asked, since it may ignore case or know one file by two names."""
    try:
        return one.samefile(other)
    except OSError:
        return one.resolve() == other.resolve()


@contextmanager
def errors_prefixed_with(path: Path) -> Iterator[None]:
    """Put the file's name in front of any input error raised inside, once."""
    try:
        yield
    except InputError as error:
        if error.diagnostic.context != path.name:
            reword(error, error.diagnostic.within(path.name))
        raise


def write_bytes(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a failure or a power cut leaves the old file whole."""
    target = path.resolve()  # Write through a link, not over it.
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: the file is read-only. Save under another name.")
        with scratch.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: the file cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
