"""The further files that a reader opens when it is given one: included decks, data and blocks.

Whatever is keyed on a case's files, or copies them, must take these in too. A format that is
spread over several files needs a line in `_FINDERS`.
"""

import glob
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import fromstring

from coupled.errors import InputError
from coupled.formats.confinement import permitted
from coupled.formats.meshes import abaqus_cards
from coupled.formats.meshes.decks import NASTRAN_INCLUDE, read_deck
from coupled.formats.meshes.raw import MAX_FILE_BYTES
from coupled.formats.text import read_bytes, read_text

_XML_FILE_ATTRIBUTES = ("file", "fileName", "Source", "href")
_OPENFOAM_FOLDER = re.compile(r"constant|system|processors?\d+|[-+.\de]+")
_HDF5_SIGNATURE = b"\x89HDF"
_UNREADABLE = (InputError, OSError, ValueError, LookupError, TypeError, SyntaxError, RuntimeError)


def referenced_files(path: Path) -> dict[str, Path]:
    """Return the files that are read with `path`, by their names as seen from its folder.

    A file that is missing, damaged or not permitted is left for the reader to report.
    """
    found: dict[str, Path] = {}
    followed = {path.resolve()}

    def follow(file: Path) -> None:
        finder = _FINDERS.get(file.suffix.lower(), _hdf5)
        with suppress(*_UNREADABLE):
            for each in finder(file):
                if each == path or not permitted(each).is_file():
                    continue
                inside = each.is_relative_to(path.parent)  # by name, so "../a" counts
                found[(each.relative_to(path.parent) if inside else each).as_posix()] = each
                # A deck's finder gives its nested files too.
                if finder not in (_abaqus, _nastran) and each.resolve() not in followed:
                    followed.add(each.resolve())
                    follow(each)

    follow(path)
    return found


def _abaqus(path: Path) -> Iterator[Path]:
    opened: list[Path] = []
    with suppress(InputError):
        for card in abaqus_cards.cards(read_deck(path, abaqus_cards.INCLUDE, opened)):
            if card.data_file:
                read_deck(path.parent / card.data_file, abaqus_cards.INCLUDE, opened)
    yield from opened


def _nastran(path: Path) -> Iterator[Path]:
    opened: list[Path] = []
    with suppress(InputError):
        read_deck(path, NASTRAN_INCLUDE, opened)
    yield from opened


def _xml(path: Path) -> Iterator[Path]:
    """Yield the heavy data of an XDMF file, or the blocks, pieces or times of one of VTK's."""
    for element in fromstring(read_bytes(path, MAX_FILE_BYTES)).iter():
        yield from (path.parent / element.get(key, "") for key in _XML_FILE_ATTRIBUTES)
        form, text = element.get("Format", "").upper(), element.text or ""
        if form in ("HDF", "BINARY"):
            yield path.parent / (text.rpartition(":")[0] if form == "HDF" else text).strip()


def _paraview_series(path: Path) -> Iterator[Path]:
    for each in json.loads(read_text(path, MAX_FILE_BYTES))["files"]:
        yield path.parent / each["name"]


def _ensight(path: Path) -> Iterator[Path]:
    """Yield the files that the words of a case file name. Each * stands for a digit of a step."""
    for quoted, word in re.findall(r'"([^"\n]+)"|(\S+)', read_text(path, MAX_FILE_BYTES)):
        permitted(path.parent / (quoted or word))
        pattern = "[0-9]".join(map(glob.escape, (quoted or word).split("*")))
        names = glob.glob(pattern, root_dir=path.parent)  # noqa: PTH207 (it may be absolute)
        yield from (path.parent / name for name in sorted(names))


def _openfoam(path: Path) -> Iterator[Path]:
    for folder in sorted(path.parent.iterdir()):
        if _OPENFOAM_FOLDER.fullmatch(folder.name):
            yield from sorted(folder.rglob("*"))


def _fluent(path: Path) -> Iterator[Path]:
    """Yield the data file of a case file: NAME.dat for NAME.cas, NAME.dat.h5 for NAME.cas.h5."""
    yield path.with_name(re.sub(r"\.cas(?=(\.h5)?$)", ".dat", path.name))
    yield from _hdf5(path)


def _hdf5(path: Path) -> Iterator[Path]:
    """Yield the files behind an HDF5 file's external links and virtual or external datasets."""
    with path.open("rb") as stream:
        if stream.read(len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
            return
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        items = [file]
        file.visititems(lambda _, item: items.append(item))
        for item in items:
            names = []
            if isinstance(item, h5py.Group):
                links = (item.get(key, getlink=True) for key in item)
                names = [link.filename for link in links if isinstance(link, h5py.ExternalLink)]
            elif isinstance(item, h5py.Dataset):
                names = (
                    [each.file_name for each in item.virtual_sources()] if item.is_virtual else []
                )
                names += [name for name, _, _ in item.external or ()]
            yield from (path.parent / name for name in names)


def _tetgen(path: Path) -> Iterator[Path]:
    yield from (path.with_suffix(".node"), path.with_suffix(".ele"))


def _dolfin(path: Path) -> Iterator[Path]:
    """Yield the files of cell data, NAME_*.xml, that lie beside NAME.xml."""
    yield from sorted(path.parent.glob(f"{glob.escape(path.stem)}_*.xml"))


_FINDERS: dict[str, Callable[[Path], Iterator[Path]]] = {
    ".inp": _abaqus,
    **dict.fromkeys((".bdf", ".nas", ".fem", ".dat"), _nastran),
    **dict.fromkeys((".xdmf", ".xmf", ".vtm", ".vtmb", ".vtpd", ".pvd"), _xml),
    **dict.fromkeys((".pvti", ".pvtk", ".pvtr", ".pvtu"), _xml),
    ".series": _paraview_series,
    ".case": _ensight,
    ".foam": _openfoam,
    **dict.fromkeys((".cas", ".h5"), _fluent),
    **dict.fromkeys((".node", ".ele"), _tetgen),
    ".xml": _dolfin,
}
