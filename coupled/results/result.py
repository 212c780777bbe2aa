"""A finished run, read back from its results folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError, choose
from coupled.results.answers import Summary
from coupled.results.plots.solid import field_names
from coupled.results.store.folder import finish_replacement
from coupled.results.store.hdf5 import STORE_NAME, open_store, read_json
from coupled.results.store.xdmf import XDMF_NAME

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyvista import UnstructuredGrid


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The content of a results folder, in SI. Fields stay on disk until they are asked for.

    Attributes:
        path: The results folder.
        summary: The verdict and the main figures, as in summary.json.
        case: Every value that the run used.
        times: The times [s] at which the fields and the rows of `wall` were saved.
        probe_times: The times [s] of the probes' readings.
        probes: Each probe's temperatures [K] at `probe_times`, by name.
        wall: The distances "along" the centreline [m], and its fields, of shape (time, along).

    Example:
        >>> result = coupled.load_result("stand")
        >>> result.probes["TS3"].shape == result.probe_times.shape
        True
    """

    path: Path
    summary: Summary
    case: dict[str, Any]
    times: Array
    probe_times: Array
    probes: dict[str, Array]
    wall: dict[str, Array]

    def __repr__(self) -> str:
        return repr(self.summary).replace("<Summary", f"<Result of {self.summary['title']}", 1)

    def _repr_html_(self) -> str:
        return self.summary._repr_html_()

    @property
    def points(self) -> Array:
        """The mesh's nodes [m] before any recession, of shape (node, 3)."""
        with self._open() as store:
            return store["mesh/points"][()]

    def values(self, field: str = "temperature", time: float | None = None) -> Array:
        """Return a field at the nodes, in SI.

        Args:
            field: Its name, such as "temperature" [K] or "heat_flux" [W/m²].
            time: Seconds since ignition; by default the end. Saved times are interpolated linearly.

        Example:
            >>> result = coupled.load_result("stand")
            >>> len(result.values("heat_flux", 2.0)) == len(result.points)
            True
        """
        before, after, fraction = self._bracket(time)
        with self._open() as store:
            name = choose(field, store["fields/0"], "field", "field")
            values = store[f"fields/{before}/{name}"][()].astype(float)
            if fraction:
                values += fraction * (store[f"fields/{after}/{name}"][()] - values)
        return values

    def mesh(self, time: float | None = None) -> "UnstructuredGrid":
        """Return the solid as a pyvista grid, in metres, with any recession applied.

        Every field is in its `point_data`, in SI, and `material` is in its `cell_data`.

        Args:
            time: Seconds since ignition; by default the end. Saved times are interpolated linearly.

        Example:
            >>> section = coupled.load_result("stand").mesh(2.0).slice(normal="y")
            >>> bool(section["temperature"].max() > 300)
            True
        """
        import pyvista

        points = self.receded_points(time)
        if not (self.path / XDMF_NAME).is_file():
            raise InputError(f"{self.path / XDMF_NAME} is missing. Run the case again.")
        grid = pyvista.get_reader(self.path / XDMF_NAME).read()
        grid.points = points
        for name in field_names(self):
            grid.point_data[name] = self.values(name, time)
        grid.set_active_scalars("temperature")
        return grid

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the histories, in °C and MW/m².

        It shows the hottest point, the probes, the limit and the greatest heat flux. For a steady
        result it shows the centreline instead. `matplotlib.pyplot.show()` opens it in a window.

        Example:
            >>> coupled.load_result("stand").plot().savefig("histories.png")
        """
        from coupled.results.plots.histories import history_figure

        return history_figure(self)

    def view(
        self,
        field: str = "temperature",
        time: float | None = None,
        *,
        screenshot: str | PathLike[str] | None = None,
    ) -> None:
        """Show a field in a 3-D window, as `coupled view` does.

        Args:
            field: Its name, such as "temperature" or "heat_flux".
            time: Seconds since ignition; by default the hottest saved time.
            screenshot: A PNG file to write, in place of opening the window.

        Example:
            >>> coupled.load_result("stand").view("heat_flux", 2.0, screenshot="flux.png")
        """
        from coupled.results.plots.scene import show

        show(self, field, time, None if screenshot is None else Path(screenshot))

    def receded_points(self, time: float | None = None) -> Array:
        """Return the nodes [m] at `time`. Those in lost material lie on the receded face."""
        *frames, fraction = self._bracket(time)
        with self._open() as store:
            before, after = (store.get(f"receded/{i}", store["mesh/points"])[()] for i in frames)
        return before + fraction * (after - before)

    def hottest_history(self) -> tuple[Array, Array]:
        """Return times [s] and the solid's greatest temperature [K] at each, with the peak's."""
        hottest = {time: self.values("temperature", time).max() for time in self.times}
        hottest[self.summary["peak"]["time"]] = self.summary["peak"]["temperature"]
        times, temperatures = np.array(sorted(hottest.items())).T
        return times, temperatures

    def hottest_time(self) -> float:
        """Return the hottest saved time [s]. A receding wall stays as hot, so take shutdown."""
        time, timing = self.summary["peak"]["time"], self.summary["time"]
        if self.summary["recession"]["max"] and not timing["steady"]:
            time = max(time, min(timing["burn"], timing["end"]))
        before, after, _ = self._bracket(float(np.clip(time, self.times[0], self.times[-1])))
        return max(
            self.times[[before, after]].tolist(),
            key=lambda saved: self.values("temperature", saved).max(),
        )

    def _bracket(self, time: float | None) -> tuple[int, int, float]:
        """Return the indices of the saved times round `time`, and its fraction of the way on."""
        time = self.times[-1] if time is None else time
        if isinstance(time, str):
            raise InputError(f'time "{time}" is text. Give a number of seconds.')
        if not self.times[0] <= time <= self.times[-1]:
            raise InputError(
                f"time {time:g} s is outside the run. Choose from 0 to {self.times[-1]:g} s."
            )
        position = float(np.interp(time, self.times, np.arange(len(self.times))))
        return int(position), int(np.ceil(position)), position % 1

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        with open_store(self.path) as store:
            if read_json(store, "summary") != self.summary:
                raise InputError(f"a later run has replaced {self.path}. Load it again.")
            yield store


def load_result(path: str | PathLike[str]) -> Result:
    """Read the results of an earlier run.

    Args:
        path: A results folder, or a case's folder or file.

    Raises:
        InputError: There are no results, or they are damaged.

    Example:
        >>> coupled.load_result("stand").path.name
        'results'
    """
    given = Path(path).absolute()
    base = given.parent if given.is_file() else given
    for folder in (base, base / "results"):
        finish_replacement(folder)
        if (folder / STORE_NAME).is_file():
            break
    else:
        raise InputError(f"{path} has no results. Make them with: coupled run CASE")
    with open_store(folder) as store:
        summary = Summary(read_json(store, "summary"))
        return Result(
            folder,
            summary,
            read_json(store, "case"),
            store["times"][()],
            store["probes/times"][()],
            dict(zip(summary["probes"], store["probes/temperatures"][()].T, strict=True)),
            {name: values[()] for name, values in store["wall"].items()},
        )
