"""A Newton matrix on quadratic cells, whose M and boundary terms are not diagonal.

Formed as one matrix, they cost no product of their own in each iteration.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from coupled.arrays import Array
from coupled.matrices import refilled, thread_count, together
from coupled.solid.conditions import Robin
from coupled.solid.conduction import Conduction

_CACHED_ENTRIES = 60_000


class Merged:
    def __init__(self, conduction: Conduction, precision: np.dtype) -> None:
        self._conduction, self.precision = conduction, precision
        self._stiffness = conduction.stiffness.data.astype(precision, copy=False)
        self._mass = conduction.mass.data.astype(precision, copy=False)
        self._matrix = refilled(conduction.mass, np.empty_like(self._mass))
        # By each surface's matrix, which is kept so that no other can take its id.
        self._known: dict[int, tuple[sparse.csr_array, Array, Array]] = {}

    def filled(
        self, conductivity: Array | None, capacity: Array, spread: Sequence[Robin], scale: Array
    ) -> sparse.csr_array:
        """K diag(conductivity) + M diag(capacity) + the surfaces' conductances times `scale`.

        It is as large as K, so each call fills the same matrix anew.
        """
        matrix, capacity = self._matrix, capacity.astype(self.precision)
        if conductivity is not None:
            conductivity = conductivity.astype(self.precision)

        def fill(starts: Array) -> None:
            for start in starts:
                part = slice(start, start + _CACHED_ENTRIES)
                slots, data = matrix.indices[part].astype(np.intp), matrix.data[part]
                np.multiply(capacity.take(slots, mode="clip"), self._mass[part], out=data)
                stiffness = self._stiffness[part]
                data += stiffness if conductivity is None else stiffness * conductivity.take(slots)

        starts = np.arange(0, matrix.nnz, _CACHED_ENTRIES)
        together(fill, np.array_split(starts, thread_count(matrix.nnz)))
        for each in spread:
            coefficient = (each.coefficient * scale[each.nodes]).astype(self.precision)
            areas, entries = self._entries(each)
            np.add.at(matrix.data, entries, areas * coefficient.take(each.mass.indices))
        return matrix

    def _entries(self, surface: Robin) -> tuple[Array, Array]:
        """A surface's entries, and where each lies in our matrix. Any slot of its node will do."""
        mass, size = surface.mass, self._conduction.size
        if id(mass) not in self._known:
            places = np.arange(self._matrix.nnz, dtype=self._matrix.indptr.dtype)
            ours = refilled(self._matrix, places)[surface.nodes].tocoo()
            keys = ours.row.astype(np.int64) * size + self._conduction.slot_nodes[ours.col]
            theirs, order = mass.tocoo(), np.argsort(keys, kind="stable")
            wanted = theirs.row.astype(np.int64) * size + surface.nodes[theirs.col]
            entries = ours.data[order[keys.searchsorted(wanted, sorter=order)]].astype(np.intp)
            self._known[id(mass)] = mass, mass.data.astype(self.precision), entries
        return self._known[id(mass)][1:]
