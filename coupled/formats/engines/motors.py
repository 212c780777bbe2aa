"""Thrust curves in RASP (.eng) and RockSim (.rse) motor files."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.text import read_text

LARGEST_MOTOR_FILE = 10_000_000
MOTOR_SUFFIXES = (".eng", ".rse")

_ROW_WITH_THOUSANDS = re.compile(r"(?m)^[ \t]*[\d.,]+[ \t]+([1-9]\d{0,2},\d{3})\b")
_ROW_WITH_POINT = re.compile(r"(?m)^[ \t]*\d*\.\d+[ \t]+\d")
_ROCKSIM_HEADER = ("dia", "propwt", "throatdia", "exitdia")  # in mm and g
_Points = list[tuple[float, float]]


@dataclass(frozen=True)
class MotorHeader:
    """What a motor file says of a motor beside its thrust, in SI. None stands for unknown."""

    diameter: float | None  # of the case
    propellant_mass: float | None
    throat_diameter: float | None = None
    exit_diameter: float | None = None


@dataclass(frozen=True, eq=False)
class Motor:
    """One motor of a file: its thrust [N] at each time [s] from ignition, and its header."""

    times: Array
    thrusts: Array
    header: MotorHeader


def read_motors(path: Path) -> dict[str, Motor]:
    """Return each motor in the file, by its name."""
    text = read_text(path, LARGEST_MOTOR_FILE).strip("\ufeff")
    try:
        motors = _rocksim(text) if text.lstrip().startswith("<") else _rasp(text)
        if not motors:
            raise InputError("has no motor in it. Check that it is the right file.")
        names = [name for name, *_ in motors]
        return {
            name if names.count(name) == 1 else f"{name} ({place})": Motor(
                *_curve(name, points), header
            )
            for place, (name, points, header) in enumerate(motors, 1)
        }
    except InputError as error:
        joint = ", " if error.text.startswith("line") else " "
        raise InputError(f"{path.name}{joint}{error.text}") from None


def _rasp(text: str) -> list[tuple[str, _Points, MotorHeader]]:
    motors: list[tuple[str, _Points, MotorHeader]] = []
    if (row := _ROW_WITH_THOUSANDS.search(text)) and _ROW_WITH_POINT.search(text):
        number = text.count("\n", 0, row.start()) + 1
        raise InputError(
            f'line {number}: the comma in "{row[1]}" may mark thousands, since the times have '
            "decimal points. Write the thrusts with no commas."
        )
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition(";")[0].split()
        point = [_number(word) for word in words]
        if len(words) >= 7:  # name, diameter, length, delays, two masses, maker
            motors.append((words[0], [], MotorHeader(_stated(words[1], 1e-3), _stated(words[4]))))
        elif motors and len(point) == 2 and all(map(math.isfinite, point)):
            motors[-1][1].append((point[0], point[1]))
        elif words:
            wanted = "a time and a thrust" if motors else "the header's seven fields"
            raise InputError(f'line {number}: expected {wanted}, not "{line.strip()[:40]}".')
    return motors


def _rocksim(text: str) -> list[tuple[str, _Points, MotorHeader]]:
    if re.search(r"(?i)<!(DOCTYPE|ENTITY)", text):
        raise InputError("has a DOCTYPE, which a motor file does not need. Remove it.")
    try:
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text.lstrip()))
    except ElementTree.ParseError as error:
        raise InputError(f"is not whole XML ({error}). Download or export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
        element.attrib = {key.lower(): value for key, value in element.attrib.items()}
    return [
        (
            engine.get("code", ""),
            [(_number(row.get("t", "")), _number(row.get("f", ""))) for row in rows],
            MotorHeader(*(_stated(engine.get(key, ""), 1e-3) for key in _ROCKSIM_HEADER)),
        )
        for engine in root.iter("engine")
        for rows in [engine.iter("eng-data")]
    ]


def _number(word: str) -> float:
    try:
        return float(word.replace(",", "."))
    except ValueError:
        return math.nan


def _stated(word: str, scale: float = 1.0) -> float | None:
    """Return a header's value in SI, or None for the zero that the formats write for unknown."""
    return scale * _number(word) if 0 < _number(word) < math.inf else None


def _curve(name: str, points: _Points) -> tuple[Array, Array]:
    if points and points[0][0] > 0:
        points = [(0.0, 0.0), *points]  # both formats imply this start
    times, thrusts = np.array(points).reshape(-1, 2).T
    if len(times) < 2 or not np.isfinite(points).all() or thrusts.max() <= 0:
        raise InputError(f'has no whole thrust curve for "{name}". Check its rows.')
    if times[0] < 0 or (np.diff(times) < 0).any():
        raise InputError(f'has times for "{name}" that do not rise from zero. Sort the rows.')
    return times, thrusts
