"""What the public functions return: dictionaries whose keys are also typed attributes.

Each holds exactly what its command prints with `--json`, in SI units.
"""

from typing import Any, TypedDict

from coupled.assessment.verdict import decision_word, mood, verdict_sentence
from coupled.display import html_card, short_repr
from coupled.formats.formatting import celsius

Table = dict[str, Any]
_NOT_CONVERGED = "NOT CONVERGED. Do not rely on these figures."


class WarningRecord(TypedDict):
    """One warning: a stable `code`, and a `message` for a person."""

    code: str
    message: str


class Answer(dict[str, Any]):
    """A dictionary whose keys can be read as attributes, and whose repr is one line.

    `print` shows all of it, as it does any dictionary.
    """

    warnings: list[WarningRecord]

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"{type(self).__name__} has no {name!r}. It has: {list(self)}")
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __str__(self) -> str:
        return dict.__repr__(self)

    def __repr__(self) -> str:
        try:
            return short_repr(type(self).__name__, self._checked_headline(), self.warnings)
        except AttributeError:  # the user has removed a key
            return str(self)

    def _repr_html_(self) -> str:
        rows = [*self._rows(), ("keys", ", ".join(self))]
        title = self.get("title", type(self).__name__)
        return html_card(title, self._checked_headline(), rows, self.warnings, self._mood())

    def _checked_headline(self) -> str:
        return self._headline() if self.get("converged", True) else _NOT_CONVERGED

    def _headline(self) -> str:
        raise NotImplementedError

    def _rows(self) -> list[tuple[str, str]]:
        return []

    def _mood(self) -> str:
        return "" if self.get("converged", True) else "bad"


class Summary(Answer):
    """The main figures of a run, as in summary.json. docs/results.md explains each key."""

    format: int
    plume_revision: int  # of the model, by which a later release knows these results as older
    title: str
    decision: str  # go, marginal, no-go or not-judged
    failure: str | None
    criteria: Table
    converged: bool
    verdict: str
    margin: float | None  # K to the nearest limit
    limit_time: float | None  # s
    melt_time: float | None  # s
    time: Table
    peak: Table
    probes: dict[str, dict[str, float]]
    materials: list[Table]
    recession: Table
    strength: Table | None
    loads: list[Table]
    energy: dict[str, float]
    coupling: dict[str, int]
    mesh: dict[str, int]

    def _headline(self) -> str:
        return f"{headline(self)} Peak {celsius(self.peak['temperature'])}."

    def _rows(self) -> list[tuple[str, str]]:
        materials = [
            (each["name"], f"peak {celsius(each['peak'])}, limit {celsius(each['limit'])}")
            for each in self.materials
        ]
        probes = [(name, f"peak {celsius(each['peak'])}") for name, each in self.probes.items()]
        return materials + probes

    def _mood(self) -> str:
        return mood(self)


def headline(summary: Table) -> str:
    """Return a run's decision, and its verdict in a sentence."""
    return f"{decision_word(summary)}. At the predicted load: {verdict_sentence(summary)}"


class CaseCheck(Answer):
    """What `check` understood of a case."""

    title: str
    case: Table  # every value that a run would use
    mesh: Table
    resources: dict[str, float]  # the memory and disk [bytes] that a run needs, roughly
    nozzles: list[dict[str, list[float]]]  # each exit's position [m] and direction
    probes: dict[str, list[float]]  # m
    logs: list[Table]  # each logged channel's counts of readings kept and dropped

    def _headline(self) -> str:
        return f"Ready to run, on {self.mesh['nodes']:,} nodes."

    def _rows(self) -> list[tuple[str, str]]:
        return [(name, ", ".join(self.mesh[name])) for name in ("surfaces", "regions")]


class Flow(Answer):
    """The loads on the cold wall, from `flow`. A plume adds keys of its own."""

    time: float | None  # s; None in a steady case
    centreline: dict[str, list[float]]
    peak: dict[str, float]  # pressure [Pa]; heat_flux and particle_heat_flux [W/m²]
    heat_rate: float  # W
    force: list[float]  # N
    shear_force: list[float]  # N

    def _headline(self) -> str:
        flux, pressure = self.peak["heat_flux"] / 1e6, self.peak["pressure"] / 1e5
        return f"The cold wall sees up to {flux:.3g} MW/m² and {pressure:.3g} bar."


class MeshExport(Answer):
    """The file that `export_mesh` wrote."""

    file: str
    revolved: bool  # the cells are the section of a body of revolution
    mesh: Table

    def _headline(self) -> str:
        return f"{self.mesh['nodes']:,} nodes are in {self.file}."


class BurnLimit(Answer):
    """The longest burn, from `limit`. docs/decision.md explains each key."""

    allowed_burn: float | None  # s, at the load factor; None if there is no end
    burn: float | None  # s, at the predicted load; likewise
    load_margin: float | None  # the largest factor that the case's own burn survives
    safe_for_ever: bool
    margin: float | None  # K
    material: str | None  # the one that fails first
    failure: str | None  # and how
    in_soak: bool
    criteria: Table

    def _headline(self) -> str:
        prefix = "NOT JUDGED. " if self.criteria["serious"] else ""
        factored = f"At the load factor, {_burn(self.allowed_burn)}."
        return f"{prefix}{factored} At the predicted load, {_burn(self.burn)}."


def _burn(seconds: float | None) -> str:
    return "no limit is ever reached" if seconds is None else f"the longest burn is {seconds:g} s"


class Sizing(Answer):
    """The least or greatest value of a key that survives the burn, from `least_value`."""

    key: str
    burn: float | None  # s; None in a steady case
    value: float | None  # SI; None if no boundary between survival and failure was found
    typed: str | None  # the value as a case file would give it
    bound: str | None  # "least" or "greatest"
    load_factor: float  # on the predicted heating, at which it was sized
    survives: bool
    material: str | None

    def _headline(self) -> str:
        if self.value is None:
            return f"{'Every' if self.survives else 'No'} {self.key} tried survives."
        return f"The {self.bound} {self.key} that survives is {self.typed}."


class InversionResult(Answer):
    """The heat flux and surface temperature that `invert` recovered from a log."""

    converged: bool
    ignition: float  # s, on the log's clock
    shutdown: float | None  # s, likewise; that of the last firing
    firings: list[Table]  # each one's ignition and shutdown
    logs: list[Table]  # each channel's counts of readings kept and dropped
    time: list[float]  # s, likewise
    probes: dict[str, Table]
    dead: list[str]  # the probes that were left out
    files: list[str]

    def _headline(self) -> str:
        flux = max(max(each["heat_flux"]) for each in self.probes.values()) / 1e6
        return f"Ignition at {self.ignition:.4g} s; a heat flux of up to {flux:.3g} MW/m²."


class CalibrationResult(Answer):
    """The plume's multiplier that `calibrate` fitted to a log."""

    converged: bool
    usable: bool
    reasons: list[str]  # why it is not usable
    multiplier: float | None  # None unless it is usable
    interval: list[float]  # 95 %
    load_factor: float | None  # the top of the interval over the multiplier
    ignition: float  # s, the first, on the log's clock
    burn: float  # s, from then to the last shutdown
    burn_source: str  # "stated", "channel", "case" or "readings"
    firings: list[Table]  # each one's ignition and shutdown
    lag: float  # s
    logs: list[Table]  # each channel's counts of readings kept and dropped
    probes: dict[str, dict[str, float]]
    dead: list[str]  # the probes that were left out
    settings: Table  # overrides that apply the multiplier
    files: list[str]

    def _headline(self) -> str:
        if self.multiplier is None:
            return f"No multiplier. {' '.join(self.reasons)}"
        low, high = self.interval
        return f"The multiplier is {self.multiplier:.3g}, within {low:.3g} to {high:.3g}."


class Fit(Answer):
    """The range and the errors of the coefficients that `fit` wrote."""

    files: list[str]
    range: Table
    runs: int
    errors: Table

    def _headline(self) -> str:
        flux, time = self.range["flux"] / 1e6, self.range["time"]
        return f"Fitted to {self.runs} runs, up to {flux:g} MW/m² and {time:g} s."


class Prediction(Answer):
    """Temperatures from `Coefficients.predict`. Under the case's own loads it also has `peak`."""

    time: float  # s
    probes: dict[str, dict[str, float]]  # K at each sensor, and at the surface above it

    def _headline(self) -> str:
        hottest = celsius(max(each["surface"] for each in self.probes.values()))
        return f"At {self.time:g} s the hottest surface above a probe is at {hottest}."

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (name, f"sensor {celsius(each['sensor'])}, surface {celsius(each['surface'])}")
            for name, each in self.probes.items()
        ]


class Sweep(Answer):
    """The cases of a `sweep`. docs/studies.md explains each key."""

    converged: bool
    cases: list[Table]
    bands: list[Table]
    resumed: int  # the cases that were taken from the journal
    files: list[str]

    def _headline(self) -> str:
        outcomes = list(map(_outcome, self.cases))
        counts = (f"{outcomes.count(name)} {name}" for name in dict.fromkeys(outcomes))
        return f"Of {len(outcomes)} cases: {', '.join(counts)}."

    def _rows(self) -> list[tuple[str, str]]:
        return [(", ".join(row["typed"].values()), _outcome(row)) for row in self.cases[:20]]


def _outcome(row: Table) -> str:
    return "failed" if row["error"] else row.get("decision") or row["verdict"]
