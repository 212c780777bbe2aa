"""`read_mesh` reads a volume mesh in any supported format, which it chooses by the suffix.

CONTRIBUTING.md says why some formats have their own readers in place of meshio's.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from coupled.errors import InputError
from coupled.formats.meshes.native import unreadable
from coupled.formats.meshes.raw import MAX_FILE_BYTES, RawMesh, require_size

# Each entry is a module, what its files are called in a message, and their suffixes.
_OWN_READERS = {
    "gmsh": ("a Gmsh mesh", ".msh", ".msh2", ".msh4"),
    "abaqus": ("an Abaqus or CalculiX mesh", ".inp"),
    "ansys": ("an ANSYS mesh", ".cdb"),
    "med": ("a MED mesh", ".med"),
    "nastran": ("a Nastran mesh", ".bdf", ".nas", ".fem", ".dat"),
    "vtk": ("a VTK unstructured grid", ".vtu", ".vtk"),
    "xdmf": ("an XDMF mesh", ".xdmf", ".xmf"),
}
_MESHIO_READERS = {
    "avsucd": ("an AVS-UCD mesh", ".avs"),
    "dolfin": ("a DOLFIN mesh", ".xml"),
    "exodus": ("an Exodus II mesh", ".e", ".exo", ".ex2"),
    "flac3d": ("a FLAC3D mesh", ".f3grid"),
    "h5m": ("a MOAB mesh", ".h5m"),
    "mdpa": ("a Kratos mesh", ".mdpa"),
    "medit": ("a Medit mesh", ".mesh", ".meshb"),
    "netgen": ("a Netgen mesh", ".vol", ".vol.gz"),
    "permas": ("a PERMAS mesh", ".post", ".dato"),
    "su2": ("an SU2 mesh", ".su2"),
    "tecplot": ("a Tecplot mesh", ".tec"),
    "tetgen": ("a TetGen mesh", ".node", ".ele"),
    "ugrid": ("a UGRID mesh", ".ugrid"),
}
MESH_SUFFIXES = tuple(x for each in (_OWN_READERS | _MESHIO_READERS).values() for x in each[1:])
_SHARED_WITH_ANSYS, _SNIFFED_BYTES = (".dat", ".inp"), 100_000
_APDL = re.compile(rb"[\r\n][ \t]*(/prep7|nblock *,)", re.IGNORECASE)
# The readers and their libraries raise these on a truncated or corrupt file.
_DAMAGE = (ValueError, LookupError, TypeError, OverflowError, OSError, SyntaxError, RuntimeError)


def read_mesh(path: Path) -> RawMesh:
    """Return the file's mesh, or raise an InputError that says what is wrong with the file."""
    readers = _OWN_READERS | _MESHIO_READERS
    for module, (_, *suffixes) in readers.items():
        if path.name.lower().endswith(tuple(suffixes)):
            reader = "ansys" if _is_ansys(path) else module
            with reading(path, readers[reader][0]):
                if reader in _OWN_READERS:
                    return import_module(f"{__name__}.{reader}").read(path)
                return import_module(f"{__name__}.meshio_formats").read(path, reader)
    raise unreadable(path)


def _is_ansys(path: Path) -> bool:
    """Return whether a file whose suffix ANSYS shares starts with its commands."""
    if path.suffix.lower() not in _SHARED_WITH_ANSYS:
        return False
    with suppress(OSError), path.open("rb") as file:
        return bool(_APDL.search(file.read(_SNIFFED_BYTES).replace(b"\0", b"")))
    return False


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Check the file's size, and turn any failure to read it as `what` into an InputError."""
    try:
        require_size(path, MAX_FILE_BYTES)
        yield
    except InputError as error:
        raise InputError(f"{path.name} cannot be read as {what}: {error}") from None
    except _DAMAGE as error:
        raise InputError(
            f"{path.name} cannot be read as {what}: it is cut short or damaged "
            f"({str(error)[:120]}). Export it again."
        ) from None
