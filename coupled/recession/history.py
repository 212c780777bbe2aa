"""What a run has lost from its wall, and the warnings that follow from it."""

import math
from collections.abc import Iterator

import numpy as np

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.diagnostics import CaseWarning
from coupled.formats.formatting import millimetres
from coupled.recession.state import LayerFailure, RecessionIncrement, RecessionState

_MAX_FIXED_MESH_DEPTH = 0.1  # of the thickness; beyond it a fixed mesh is a poor model
_NEGLIGIBLE_DEPTH = 1e-9  # m


class RecessionHistory:
    """The recession of a run, summed over its time steps."""

    NOT_SAVED = ("model",)  # a checkpoint saves every other attribute

    def __init__(self, model: Model) -> None:
        self.model = model
        self.depths = np.zeros(1)  # m, at each node once the wall recedes
        self.rates: Array | None = None  # m/s at each node, in a steady case
        self.heat = self.mass = 0.0  # J and kg that have left the wall
        self.burn_through_time: float | None = None
        self.failure: LayerFailure | None = None  # the first
        self._state: RecessionState | None = None
        self._fixed_mesh_thickness = math.inf
        self._outer_thicknesses: Array | None = None  # m, of each column's outermost material

    def add(self, increment: RecessionIncrement, end: float) -> None:
        """Take in the time step that ends at `end` [s]."""
        self._state, self.failure = increment.after, self.failure or increment.failure
        self.depths, self.rates = increment.depths(), increment.rates
        self.heat += increment.removed_heat
        self.mass += increment.mass
        if increment.fixed_mesh_thickness < math.inf:
            self._fixed_mesh_thickness = increment.fixed_mesh_thickness
        if increment.burnt_through:
            self.burn_through_time = end
        if increment.mesh and self._outer_thicknesses is None:
            materials = increment.mesh.governing_materials
            outermost = np.cumprod(materials == materials[:, :1], axis=1)
            self._outer_thicknesses = (increment.mesh.layers.thicknesses * outermost).sum(axis=1)

    @property
    def firings(self) -> int | None:
        """How many such firings, this one included, the outermost material would last."""
        layers = self.model.body.layers
        if self._state is None or self.depths.max() < _NEGLIGIBLE_DEPTH:
            return None
        if self.burn_through_time is not None or self.failure:
            return 0
        used = self._state.fixed_mesh_depth.max() / self._fixed_mesh_thickness
        if layers and self._outer_thicknesses is not None:
            used = max(used, (self.depths[layers.nodes[:, 0]] / self._outer_thicknesses).max())
        return int(1 / used) if used else None

    def warnings(self) -> Iterator[CaseWarning]:
        """Yield what the user should know of the recession."""
        if self._state is None:
            return
        if self.failure:
            yield self._failure_warning(self.failure)
        if self.burn_through_time is not None:
            what = "wall" if self.model.body.layers else "material at the face"
            yield CaseWarning(
                "burn-through",
                f"The {what} burns through at {self.burn_through_time:.3g} s; the run stops there.",
            )
        if self.rates is not None and self.rates.any():
            yield CaseWarning(
                "steady-recession",
                f"The face recedes by up to {self.rates.max() * 1e3:.3g} mm/s, so this state does "
                "not last. The temperatures are those of the intact wall; run a burn to follow it.",
            )
        if self.firings == 1 and not self._state.melted:
            yield CaseWarning(
                "ablator-thin",
                "Over half of the ablator is lost in this firing. Its real loss can be twice the "
                "estimate: make it thicker, or give a measured heat_of_ablation.",
            )
        depth, thickness = self._state.fixed_mesh_depth.max(), self._fixed_mesh_thickness
        if depth > _MAX_FIXED_MESH_DEPTH * thickness:
            yield CaseWarning(
                "recession-large",
                f"{depth * 1e3:.3g} mm of {thickness * 1e3:.3g} mm is lost from a face that "
                "the mesh cannot move, so what lies behind it is really hotter than shown. Only "
                "the wetted face of a built-in shape moves.",
            )
        if (
            depth
            and len(self.model.conduction.parts) > 1
            and self.model.conduction.corner_test_weights is not None
        ):
            yield CaseWarning(
                "melting-at-joint",
                "Where materials meet on a face that melts, cells with eight-node faces can read "
                "20 % hot. If they do meet there, use linear cells, or tets.",
            )
        if passed := self._exposed_probes():
            yield CaseWarning(
                "probe-exposed",
                f"The face recedes past {', '.join(passed)}. From then on the reading is that of "
                "the face, and a real sensor would be lost.",
            )

    def _failure_warning(self, failure: LayerFailure) -> CaseWarning:
        model, name = self.model, failure.material
        when = "" if model.case.steady else f" at {failure.time:.3g} s"
        if not failure.undermined:
            if failure.node is not None:
                place = millimetres(model.body.points[failure.node])
                when += f"; it is {failure.thickness * 1e3:.3g} mm thick at {place}"
            return CaseWarning("liner-lost", f'"{name}" is worn through{when}. Make it thicker.')
        fate = "What covers it there is taken to fall away."
        if model.case.steady or not model.body.layers:
            fate = "It is kept at that temperature, but would no longer support what covers it."
        return CaseWarning(
            "liner-undermined", f'"{name}" melts or ablates under another material{when}. {fate}'
        )

    def _exposed_probes(self) -> list[str]:
        layers, probes = self.model.body.layers, self.model.probes
        if layers is None:
            return []
        weights = probes.weights[:, : layers.depths.size]
        depths = weights @ layers.depths.ravel()
        face = weights @ np.repeat(self.depths[layers.nodes[:, 0]], layers.depths.shape[1])
        rows = zip(probes.names, depths, face, strict=True)
        return [f'"{name}"' for name, own, lost in rows if 1e-5 < own < lost - _NEGLIGIBLE_DEPTH]
