"""The disk cache of solids, meshes and solutions, and the digests of their inputs that serve as its keys."""

import contextlib
import dataclasses
import functools
import hashlib
import logging
import os
import pickle
import tempfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from crankx.model.cache_paths import data_cache
from crankx.model.errors import InputError

log = logging.getLogger(__name__)

DEFAULT_GIGABYTES = 4.0
"""The size of the cache unless CRANKX_CACHE_GB sets another; chosen to hold a few refined runs."""
_SUFFIX = ".crankx-entry"
_SIZE, _MOST_PARTS = np.dtype("<u8"), 1_000_000
"""An entry holds a checksum, the number of its parts, their sizes, and then the parts: a pickle and its arrays."""
_MISSING = object()


def file_digest(path: Path) -> str:
    """The SHA-256 digest of a file's content, in hexadecimal. Raises InputError if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def _feed(digest: "hashlib._Hash", value: object) -> None:
    digest.update(f"<{type(value).__name__}>".encode())
    if isinstance(value, np.ndarray):
        digest.update(f"{value.dtype}{value.shape}".encode())
        digest.update(np.ascontiguousarray(value).data)
    elif isinstance(value, Path):
        digest.update(f"{value.name}:{file_digest(value)}".encode(errors="replace"))
    elif isinstance(value, BaseModel):
        _feed(
            digest, ({name: getattr(value, name) for name in type(value).model_fields}, sorted(value.model_fields_set))
        )
    elif dataclasses.is_dataclass(value):
        _feed(digest, [getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping | tuple | list):
        digest.update(str(len(value)).encode())
        for item in value.items() if isinstance(value, Mapping) else value:
            _feed(digest, item)
    elif isinstance(value, bytes):
        digest.update(hashlib.sha256(value).digest())
    elif value is None or isinstance(value, str | int | float | np.generic):
        digest.update(repr(value).encode())
    else:
        raise TypeError(f"a {type(value).__name__} cannot be part of a cache key")


def fingerprint(value: object) -> str:
    """A hexadecimal digest of numbers, text, arrays, pydantic models, dataclasses and containers of them.

    A path stands for its file's name and content. Any other type raises TypeError, so nothing is left out silently.
    """
    digest = hashlib.sha256()
    _feed(digest, value)
    return digest.hexdigest()


def _limit() -> float:
    text = os.environ.get("CRANKX_CACHE_GB", str(DEFAULT_GIGABYTES))
    try:
        return 1e9 * float(text)
    except ValueError:
        raise InputError(f"CRANKX_CACHE_GB is {text!r}. Give a number of gigabytes, or 0 for no cache.") from None


def _checksum(parts: Iterable[memoryview]) -> bytes:
    return functools.reduce(lambda check, part: zlib.crc32(part, check), parts, 0).to_bytes(4)


class DiskCache:
    """A folder of pickled values by key, which several processes may share.

    An entry is written whole or not at all, and a damaged one counts as absent. When the folder is full, the entries
    that were used longest ago are removed. The key must cover the code too; `Session` sees to that.
    """

    MISSING = _MISSING

    def __init__(self) -> None:
        self.limit = _limit()
        self.folder = data_cache()

    def _path(self, key: str) -> Path:
        return self.folder / f"{fingerprint(key)}{_SUFFIX}"

    def get(self, key: str) -> Any:
        """The value stored under `key`, or `MISSING`. Entries are pickles, so another user's are never opened."""
        path = self._path(key)
        with contextlib.suppress(Exception), path.open("rb") as file:  # damage shows as many kinds of error
            if self.limit > 0 and os.fstat(file.fileno()).st_uid == os.getuid():
                check, count = file.read(4), file.read(_SIZE.itemsize)
                sizes = np.fromfile(file, _SIZE, min(int.from_bytes(count, "little"), _MOST_PARTS))
                if sizes.sum() == os.fstat(file.fileno()).st_size - file.tell():
                    data, *arrays = parts = [np.fromfile(file, np.uint8, int(size)) for size in sizes]
                    if check == _checksum([sizes.data, *(part.data for part in parts)]):
                        os.utime(path)
                        return pickle.loads(data.data, buffers=[each.data for each in arrays])
        return _MISSING

    def put(self, key: str, value: object) -> None:
        """Stores `value` under `key`. If the disk is full or fails, the value is simply not stored."""
        if self.limit <= 0:
            return
        arrays: list[pickle.PickleBuffer] = []  # they are written from their own memory, and read back without a copy
        parts = [memoryview(pickle.dumps(value, 5, buffer_callback=arrays.append)), *(each.raw() for each in arrays)]
        sizes = np.array([part.nbytes for part in parts], _SIZE)
        if (size := int(sizes.sum())) > self.limit / 2:
            log.info("%.0f MB are too much for the cache; CRANKX_CACHE_GB sets its size", size / 1e6)
            return
        with contextlib.suppress(OSError):
            self._make_room(size + sizes.nbytes)
            with tempfile.NamedTemporaryFile(dir=self.folder, suffix=_SUFFIX, delete=False) as file:
                file.write(_checksum([sizes.data, *parts]) + len(parts).to_bytes(_SIZE.itemsize, "little"))
                file.writelines([sizes.data, *parts])
            Path(file.name).replace(self._path(key))

    def _make_room(self, needed: int) -> None:
        entries = []
        for path in self.folder.glob(f"*{_SUFFIX}"):
            with contextlib.suppress(FileNotFoundError):
                entries.append((path.stat(), path))
        total = needed + sum(status.st_size for status, _ in entries)
        for status, path in sorted(entries, key=lambda entry: entry[0].st_mtime):
            if total > self.limit:
                path.unlink(missing_ok=True)
                total -= status.st_size
