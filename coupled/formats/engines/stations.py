"""What a combustion program's printout says of one nozzle, in SI."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Station:
    """The gas at one station of a nozzle, in SI."""

    pressure: float
    temperature: float
    gamma: float  # the isentropic exponent
    sound_speed: float
    mach: float

    @property
    def density(self) -> float:
        """The density [kg/m³], ρ = γ p / a²."""
        return self.gamma * self.pressure / self.sound_speed**2


@dataclass(frozen=True)
class Expansion:
    """The flow through a nozzle, from one chamber to one exit."""

    chamber: Station
    exit: Station
    area_ratio: float
    mixture_ratio: float | None = None
    chemistry: str = ""  # "equilibrium" or "frozen"; empty where the file does not say
    fractions: dict[str, float] = field(default_factory=dict)  # at the exit
    by_mass: bool = False  # else they are mole fractions
    viscosity: float | None = None  # at the exit
    prandtl: float | None = None  # at the exit, of the frozen gas
    chamber_fractions: dict[str, float] = field(default_factory=dict)  # like `fractions`
