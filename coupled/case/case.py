"""The tables of case.toml, and the validated case that they make up."""

import math
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, StrictBool, ValidationInfo, model_validator

from coupled.display import html_card, short_repr
from coupled.errors import InputError
from coupled.formats.digest import file_digest
from coupled.formats.references import referenced_files
from coupled.gas.engine import Engine
from coupled.geometry.source import Geometry
from coupled.loads.base import STEADY, Ambient, Boundary, Firing
from coupled.materials.material import MaterialTable
from coupled.schema.quantities import (
    NUMBER,
    TIME,
    Distance,
    Duration,
    Length,
    Measure,
    Point,
    Temperature,
)
from coupled.schema.section import Section, lower_keys, one_of, plain, plugin, validate

CASE_FORMAT = 1


class Probe(Section):
    """A [[probe]] table: a named point, such as a thermocouple, whose temperature is recorded."""

    name: Annotated[str, Field(min_length=1)]
    """To calibrate, give it the name of its column in the log."""
    point: Point | None = None
    """Its x, y and z, in or on the solid."""
    along: Length | None = None
    """In place of point: the distance from the origin along the wetted centreline."""
    depth: Distance | None = None
    """With along: the depth below the wetted face."""

    @model_validator(mode="after")
    def _placed_once(self) -> Self:
        if (self.point is None) == (self.along is None) or (self.point and self.depth is not None):
            raise InputError("needs either point, or along (and depth).")
        return self


class Time(Section):
    """The [time] table: how long the engine burns, and how long the run lasts."""

    initial_temperature: Temperature | None = None
    """The solid's temperature at ignition; the ambient's by default."""
    burn: Duration | None = None
    """The time of shutdown; by default the end of the engine's firing curve."""
    end: Duration | None = None
    """The end of the run. Heat goes on soaking inwards after shutdown."""
    steady: StrictBool = False
    """In place of burn and end: find the state after an endless burn."""


class Solver(Section):
    """The [solver] table: the tolerances of the time steps and of the coupling iteration."""

    coupling: Annotated[str, one_of("converged", "explicit")] = "converged"
    """Explicit coupling exchanges once in each time step, and is only for comparison."""
    max_passes: Annotated[int, Field(ge=1, le=1000, strict=True)] = 50
    """The most coupling iterations in one time step."""
    temperature_tolerance: Annotated[float, Measure("K", difference=True).positive.single] = 0.1
    """The coupling has converged when the wall temperature changes by less than this."""
    flux_tolerance: Annotated[float, NUMBER.between(1e-12, 1).single] = 1e-3
    """The flux must also change by less than this fraction of its peak."""
    step_tolerance: Annotated[float, NUMBER.between(1e-8, 0.1).single] = 1e-3
    """The error of one time step, as a fraction of the temperature rise."""
    max_step: Duration = math.inf
    """The longest time step."""
    fixed_step: Duration | None = None
    """Equal time steps of this length, with no control of the error."""


class Output(Section):
    """The [output] table: how often results are saved. It does not affect the time steps."""

    probe_interval: Duration | None = None
    """The time between the probes' readings; about 300 are saved by default."""
    field_interval: Duration | None = None
    """The time between saved fields; about 40 are saved by default."""


class Criteria(Section):
    """The [criteria] table: the margin that a case must show to be cleared."""

    load_factor: Annotated[float, NUMBER.between(1, 20).single] | None = None
    """The factor on the predicted heating at which every criterion must hold for a go."""


class Card(Section):
    """The [card] table: what the test card says besides the results."""

    test: str = ""
    """The name or number of the test."""
    author: str = ""
    """Who prepared it."""
    abort_delay: Annotated[float, TIME.between(0, 60).single] = 0.5
    """The time from a thermocouple reaching its abort reading to the end of the heating."""


def _engine(table: Any, info: ValidationInfo) -> Engine:
    from coupled.gas.engines import read_engine  # its readers are slow to import

    return read_engine(table, info)


def _geometry(table: Any, info: ValidationInfo) -> Geometry:
    keys = lower_keys(table)
    if "file" not in keys:
        return plugin("coupled.geometry.shapes", "shape", table, info.context)
    if "shape" in keys:
        raise InputError("has both shape and file. Keep one.")
    from coupled.geometry.imported.spec import Imported  # mesh readers are slow to import

    return validate(Imported, table, info.context)


def _boundary(table: Any, info: ValidationInfo) -> Boundary:
    boundary: Boundary = plugin("coupled.loads", "kind", table, info.context)
    return boundary.for_engine(info.data.get("engine"))


def _format(version: Any) -> int:
    if str(version).strip() != str(CASE_FORMAT):
        raise InputError(
            f"= {version} is not a case format that this release knows. Upgrade coupled."
        )
    return CASE_FORMAT


class Tables(Section):
    """The whole of case.toml, validated and in SI."""

    format: Annotated[int, PlainValidator(_format)] = CASE_FORMAT
    title: str = ""
    """The name of the case in its results and reports."""
    ambient: Ambient = Field(default_factory=Ambient)  # first, since a firing curve needs it
    """The still air round the test."""
    engine: Annotated[Engine, PlainValidator(_engine)] | None = None
    """The engine or motor that is fired."""
    geometry: Annotated[Geometry, PlainValidator(_geometry)]
    """The wall: a built-in shape, or your own file."""
    material: Annotated[tuple[MaterialTable, ...], Field(min_length=1)]
    """What the wall is made of."""
    boundary: tuple[Annotated[Boundary, PlainValidator(_boundary)], ...]
    """What heats or cools each surface. A face with no boundary is insulated."""
    probe: tuple[Probe, ...] = ()
    """The points, such as thermocouples, whose temperatures are recorded."""
    time: Time = Field(default_factory=Time)
    """How long the engine burns, and how long the run lasts."""
    criteria: Criteria | None = None
    """The margin that the case must show to be cleared."""
    card: Card | None = None
    """What the test card says besides the results."""
    solver: Solver = Field(default_factory=Solver)
    """The tolerances of the solution. The defaults suit most cases."""
    output: Output = Field(default_factory=Output)
    """How often results are saved. This does not affect the time steps."""


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A validated case, which `load_case` returns. Only `path` and `title` are public.

    Attributes:
        path: The case file. A dictionary has none, so its path is `(dictionary)` in the working
            directory.

    Example:
        >>> coupled.load_case("stand").path.name
        'case.toml'
    """

    path: Path
    document: dict[str, Any]  # the values as typed, with any overrides applied
    named_files: dict[str, Path]  # by the name as typed
    tables: Tables
    user_boundaries: tuple[Boundary, ...] = ()  # from Python; they also end `tables.boundary`

    def __post_init__(self) -> None:
        time = self.tables.time
        if time.steady and (time.burn or time.end):
            raise InputError("has steady = true, so it takes no burn or end. Remove them.", "time")
        if not time.steady and self.end == STEADY:
            raise InputError('is missing. Write burn = "10 s", or steady = true.', "time.burn")
        if time.burn and time.end and time.end < time.burn:
            raise InputError(
                f"= {time.end:g} s comes before the end of the burn, {time.burn:g} s. Make it "
                "at least as long, or leave it out.",
                "time.end",
            )
        names = [probe.name.strip().casefold() for probe in self.tables.probe]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise InputError("has the name of another probe. Rename it.", f"probe.{index}")
        for index, material in enumerate(self.tables.material):
            if self.initial_temperature >= material.melting_point:
                raise InputError(
                    f"is molten at the initial temperature, {self.initial_temperature:g} K. "
                    "Check that, and its melting_point.",
                    f"material.{index}",
                )

    def __repr__(self) -> str:
        return short_repr("Case", f"{self.title}; {'; '.join(self._outline().values())}.")

    def _repr_html_(self) -> str:
        return html_card("Case", self.title, [*self._outline().items(), ("file", self.path)])

    def _outline(self) -> dict[str, str]:
        tables = self.tables
        return {
            "geometry": getattr(tables.geometry, "shape", None)
            or dict(tables.geometry)["file"].name,
            "materials": ", ".join(dict.fromkeys(each.name for each in tables.material)),
            "loads": ", ".join(dict.fromkeys(each.kind for each in tables.boundary)) or "no loads",
            "time": "steady" if self.steady else f"a burn of {self.burn:g} s",
        }

    def boundary_key(self, index: int) -> str:
        """Return the dotted key by which a message names `tables.boundary[index]`."""
        typed = len(self.tables.boundary) - len(self.user_boundaries)
        return f"boundary.{index}" if index < typed else f"loads.{index - typed}"

    @property
    def title(self) -> str:
        """The case's title, or else the name of its folder."""
        return self.tables.title or self.path.resolve().parent.name

    @property
    def steady(self) -> bool:
        """Whether the steady state is sought, in place of a history."""
        return self.tables.time.steady

    @property
    def burn(self) -> float:
        """The time [s] of the engine's last shutdown. It is infinite in a steady case."""
        time, engine = self.tables.time, self.tables.engine
        if engine and engine.throttle and not time.burn and not time.steady:
            return min(float(engine.throttle.knots[-1]), time.end or math.inf)
        return time.burn or time.end or STEADY

    @property
    def end(self) -> float:
        """The time [s] at which the run ends."""
        return self.tables.time.end or self.burn

    @property
    def initial_temperature(self) -> float:
        """The solid's uniform temperature [K] at ignition."""
        return self.tables.time.initial_temperature or self.tables.ambient.temperature

    @property
    def firing(self) -> Firing:
        """The ambient, the engine and the times, as the loads need them."""
        tables, rotation = self.tables, self.tables.geometry.rotation
        return Firing(tables.ambient, tables.engine, self.burn, self.end, rotation=rotation)

    def resolved(self) -> dict[str, Any]:
        """Return every value that the run uses, in SI, with defaults and library values."""
        time = {"burn": self.burn, "end": self.end, "initial_temperature": self.initial_temperature}
        return plain(dict(self.tables) | {"time": dict(self.tables.time) | time})

    @property
    def files(self) -> dict[str, Path]:
        """Every file that the run reads: those named, and those that they refer to at present.

        Each is listed by its path from the case's folder.
        """
        files = {}
        for typed, path in self.named_files.items():
            files[name := typed.strip().replace("\\", "/")] = path
            for reference, file in referenced_files(path).items():
                files[str(PurePosixPath(name).parent / reference)] = file
        return files

    def file_digests(self) -> dict[str, str]:
        """Return a digest of each of `files`, to detect a change of its content."""
        return {name: file_digest(path) for name, path in self.files.items()}

    def references(self) -> dict[str, list[str]]:
        """Return, for each named file, the names of the files that it refers to."""
        return {name: list(referenced_files(path)) for name, path in self.named_files.items()}
