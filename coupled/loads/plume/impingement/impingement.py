"""One nozzle's jet, followed from the exit until it has left the solid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coupled.arrays import Array
from coupled.geometry.stream_tubes.paths import Paths, Starts, trace
from coupled.loads.plume.impingement.confinement import ConfinedJet, confined
from coupled.loads.plume.impingement.contacts import Contacts
from coupled.loads.plume.impingement.footprint import Footprint, footprint
from coupled.loads.plume.impingement.frame import JetFrame
from coupled.loads.plume.impingement.landing import Landings, landings
from coupled.loads.plume.impingement.wall import Wall
from coupled.loads.plume.jet.free_jet import Jet


@dataclass(frozen=True, eq=False)
class Impingement:
    """Where a jet's gas goes. What state it is in there is left to the `WallFlow`."""

    wall: Wall
    frame: JetFrame
    jet: ConfinedJet
    engines: float  # how many nozzles the jet stands for, where it has merged with others
    landings: Landings
    footprint: Footprint
    paths: Paths
    contacts: Contacts

    @staticmethod
    def of(
        wall: Wall, frame: JetFrame, free: Jet, diameter: float, engines: float
    ) -> "Impingement":
        """Follow a jet from a nozzle whose exit has that diameter [m]."""
        jet = confined(free, frame, wall.solid, diameter)
        tubes = landings(jet, frame, wall.solid)
        # A jet of radius R that turns through a right angle is R/2 thick at the radius R.
        thickness = float(free.half_radius(frame.distance)) / 2
        starts = Starts(
            tubes.tubes, tubes.triangles, tubes.places, tubes.headings, thickness, frame.direction
        )
        paths = trace(wall.solid, starts)
        direct, contacts = footprint(jet, frame, wall, tubes), Contacts(wall, paths, frame.centre)
        return Impingement(wall, frame, jet, engines, tubes, direct, paths, contacts)

    @property
    def radius(self) -> float:
        """The jet's half-speed radius [m] at the wall."""
        return float(self.jet.free.half_radius(self.frame.distance))

    @property
    def tube_flow(self) -> float:
        """The exhaust [kg/s] in one tube."""
        return self.landings.weight * self.jet.free.mixtures.exhaust.mass_flow / self.engines

    @property
    def tube_momentum(self) -> float:
        """The momentum flow [N] of one tube after it has landed."""
        speed = self.landings.momentum_kept * self.jet.free.mixtures.exhaust.velocity
        return self.tube_flow * speed

    @property
    def directness(self) -> float:
        """The speed of the fastest gas that reaches the wall, as a fraction of the axis's."""
        fastest = self.landings.fractions[self.contacts.touching.any(axis=0)].max(initial=0)
        on_axis = self.jet.free.at(np.array(self.frame.distance), 0.0).fraction
        return max(float(fastest / on_axis), self.footprint.centrality)

    @cached_property
    def coverage(self) -> Array:
        """The number of tubes that pass each point, per unit of width [1/m]."""
        return np.maximum(self.contacts.deposit(self.contacts.lengths)[0], 0)
