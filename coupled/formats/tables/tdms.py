"""The reader of National Instruments' TDMS files, through npTDMS."""

import io
import logging
from collections import Counter
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.tables.grid import MAX_COLUMNS, Grid

TDMS_SIGNATURE = b"TDSm"
_MAX_CELLS = 50_000_000  # once every channel is padded to the length of the longest
_SECOND = np.timedelta64(1, "s")


def tdms_grid(data: bytes) -> Grid:
    """Return the numeric channels of all groups. A waveform brings its own times.

    The first column holds the times of the longest waveform, if there is any waveform.
    """
    try:
        channels = _channels(data)
        clocks = _waveform_times([channel for channel, _ in channels])
    except Exception as error:  # a damaged file fails anywhere in the library
        raise InputError(f"cannot be read as a TDMS file ({error}). Export it as CSV.") from None
    if not channels:
        raise InputError("has no channel of numbers. Give the .tdms file, not its .tdms_index.")
    rows = max(len(values) for _, values in channels)
    if len(channels) > MAX_COLUMNS or rows * len(channels) > _MAX_CELLS:
        raise InputError(
            f"has {len(channels)} channels of up to {rows:,} readings, which is too many. Export "
            "only the channels that are needed."
        )

    def padded(values: Array) -> Array:
        return np.r_[values, np.full(rows - len(values), np.nan)]

    stamps = [values[0] for _, values in channels if values.dtype.kind == "M"]
    counts = Counter(channel.name for channel, _ in channels)
    head, columns = [], []
    if clocks:
        head, columns = ["Time [s]"], [padded(max(clocks.values(), key=len))]
    times = {len(head) + index: padded(own) for index, own in clocks.items()}
    for channel, values in channels:
        name = channel.name if counts[channel.name] == 1 else f"{channel.group_name} {channel.name}"
        unit = channel.properties.get("unit_string", channel.properties.get("NI_UnitDescription"))
        if values.dtype.kind == "M":
            values, unit = (values - min(stamps)) / _SECOND, "s"
        head.append(f"{name} [{unit}]" if unit else name)
        columns.append(padded(np.where(np.isfinite(values), values, np.nan)))
    return Grid([head], columns, np.arange(rows) + 1, times=times, nominal=(0,) if clocks else ())


def _channels(data: bytes) -> list[tuple[Any, Array]]:
    """Return each channel that holds numbers or time stamps, with its scaled values."""
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)  # it would print on standard error
    groups = TdmsFile.read(io.BytesIO(data)).groups()
    read = [(channel, channel[:]) for group in groups for channel in group.channels()]
    return [
        (channel, values) for channel, values in read if len(values) and values.dtype.kind in "iufM"
    ]


def _waveform_times(channels: list[Any]) -> dict[int, Array]:
    """Return the times [s] of each waveform, by its index, counted from the earliest start."""
    waveforms = {n: each for n, each in enumerate(channels) if "wf_increment" in each.properties}
    starts = {n: each.properties.get("wf_start_time") for n, each in waveforms.items()}
    # LabVIEW writes the start of 1904 for a waveform that has no start time.
    dated = {n: at for n, at in starts.items() if at is not None and at > np.datetime64("1970")}
    return {
        n: (float((dated[n] - min(dated.values())) / _SECOND) if n in dated else 0.0)
        + float(each.properties.get("wf_start_offset", 0.0))
        + float(each.properties["wf_increment"]) * np.arange(len(each))
        for n, each in waveforms.items()
    }
