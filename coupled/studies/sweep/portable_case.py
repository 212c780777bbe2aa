"""A case as plain data, which can be sent to another process or another machine."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, Self

from coupled.cache import digest_of
from coupled.case.case import Case
from coupled.case.reading import case_of
from coupled.errors import InputError
from coupled.formats.references import referenced_files
from coupled.version import __version__


@dataclass(frozen=True, eq=False)
class PortableFile:
    """The content of a file, and of each file that it refers to."""

    name: str
    data: bytes
    references: dict[str, bytes]  # by their names as seen from its folder

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the file at `path`, and those that go with it."""
        others = {name: file.read_bytes() for name, file in referenced_files(path).items()}
        return cls(path.name, path.read_bytes(), others)

    @property
    def digest(self) -> str:
        """A hash of all the content."""
        return digest_of([self.data, self.references])

    def unpack(self, folder: Path) -> Path:
        """Write the files under `folder`, laid out as they were, and return the first one's path.

        The same content gets the same path, so that a mesh is reused from case to case.
        """
        movable = {k: v for k, v in self.references.items() if not PureWindowsPath(k).anchor}
        # The file goes deep enough that no "../" leads out of its own folder.
        depth = max((PurePosixPath(name).parts.count("..") for name in movable), default=0)
        path = folder.joinpath(self.digest[:16], *["_"] * depth, self.name)
        if not path.exists():
            for name, data in (movable | {self.name: self.data}).items():
                (path.parent / name).parent.mkdir(parents=True, exist_ok=True)
                (path.parent / name).write_bytes(data)
        if self.references and {*self.read(path).references.values()} != {
            *self.references.values()
        }:
            raise InputError(
                f"{self.name} refers to a file by a full path, where the worker finds another "
                "or none. Give that path from the folder of the file that names it."
            )
        return path


@dataclass(frozen=True, eq=False)
class PortableCase:
    """A case with the content of every file that it reads, so it needs no shared folder."""

    name: str
    document: dict[str, Any]
    files: dict[str, PortableFile]  # by the name as typed
    version: str = __version__

    @property
    def digest(self) -> str:
        """A hash of the release, the case and its files, by which the journal knows it again."""
        hashes = {name: file.digest for name, file in self.files.items()}
        text = json.dumps([self.version, self.document, hashes], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:24]

    def unpack(self, folder: Path) -> Case:
        """Write the files under `folder`, and return the case."""
        files = self.files.items()
        moved = {name: file.unpack(folder).relative_to(folder).as_posix() for name, file in files}
        return case_of(folder / self.name, _renamed(self.document, moved))


def _renamed(value: Any, names: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _renamed(item, names) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value
