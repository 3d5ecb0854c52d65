"""One trial's HDF5 file.

The file's user block, which HDF5 readers skip, holds a checksummed header. With it the trial
table and the read-outs load without HDF5, and damage is found before HDF5 meets it.
"""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import prod
from pathlib import Path
from typing import Any
from zlib import crc32

import h5py
import numpy as np
from numpy.typing import NDArray

from wmnest.circuit import Spikes, Trace
from wmnest.runs.errors import RunError

_MAGIC = b"wmnest"
_SORTING = h5py.enum_dtype({"none": 0, "by_id": 1, "by_time": 2}, basetype="u1")
_BY_TIME = 2
_CHUNK = 4096


class DamagedTrialError(RunError):
    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path} is damaged: {reason}. The run's command computes it again.")
        self.reason = reason


@dataclass(frozen=True)
class Header:
    """What is known of a trial without reading its data.

    `arrays` gives each read-out array's offset in the HDF5 data, its type and its shape.
    """

    condition: str
    trial: int
    status: str
    start_ms: float
    stopped_ms: float
    sizes: Mapping[str, int]
    values: Mapping[str, Any]
    spikes: list[str]
    arrays: Mapping[str, tuple[int, str, tuple[int, ...]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    """A finished trial. `neurons` lists those recorded, where they are not the whole population."""

    header: Header
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    spikes: Mapping[str, Spikes] = field(default_factory=dict)
    neurons: Mapping[str, NDArray[np.int64]] = field(default_factory=dict)
    traces: Mapping[tuple[str, str], Trace] = field(default_factory=dict)


def encode(result: Result) -> bytes:
    """The file's bytes. HDF5 works in memory, because it does not survive a full disk."""
    with h5py.File("trial", "w", driver="core", backing_store=False) as file:
        places = _store_readout(file, result)
        _store_recordings(file, result)
        file.flush()
        body = file.id.get_file_image()
    header = {**vars(result.header), "arrays": places, "bytes": len(body), "crc32": crc32(body)}
    facts = json.dumps(header).encode()
    line = b"%s %08x %s\n" % (_MAGIC, crc32(facts), facts)
    return line.ljust(_block_size(line), b"\0") + body


def _block_size(line: bytes) -> int:
    return max(512, 1 << len(line).bit_length())


def _store_readout(file: h5py.File, result: Result) -> dict[str, Any]:
    readout = file.create_group("readout")
    readout.attrs["values"] = json.dumps(dict(result.header.values))
    places = {}
    for name, values in result.arrays.items():
        array = np.asarray(values)
        offset = readout.create_dataset(name, data=array).id.get_offset()
        places[name] = offset or 0, array.dtype.str, array.shape
    return places


def _store_recordings(file: h5py.File, result: Result) -> None:
    for population, spikes in result.spikes.items():
        group = file.create_group(f"spikes/{population}")
        group.attrs.create("sorting", _BY_TIME, dtype=_SORTING)
        # libsonata has no gzip. Scale-offset is built into HDF5, but exact only for integers.
        packing = {"scaleoffset": 0, "chunks": (_CHUNK,)} if len(spikes.neuron) > _CHUNK else {}
        group.create_dataset("node_ids", data=spikes.neuron.astype(np.uint64), **packing)
        group.create_dataset("timestamps", data=spikes.time_ms).attrs["units"] = "ms"
    for population, neurons in result.neurons.items():
        file[f"recorded/{population}"] = neurons
    for (population, variable), trace in result.traces.items():
        group = file.create_group(f"traces/{population}/{variable}")
        for name, array in trace._asdict().items():
            group[name] = array


def read_header(path: Path, verify: bool = False) -> Header:
    """A trial's header. With `verify`, the whole file is read and checked."""
    with path.open("rb") as file:
        line = file.readline(1 << 24)
        checksum, _, text = line.removeprefix(_MAGIC + b" ").rstrip(b"\n").partition(b" ")
        if not text or checksum != b"%08x" % crc32(text):
            raise DamagedTrialError(path, "its header is unreadable")
        facts = json.loads(text)
        if os.fstat(file.fileno()).st_size != _block_size(line) + facts.pop("bytes"):
            raise DamagedTrialError(path, "it has the wrong length")
        expected, found = facts.pop("crc32"), 0
        if verify:
            file.seek(_block_size(line))
            while chunk := file.read(1 << 20):
                found = crc32(chunk, found)
            if found != expected:
                raise DamagedTrialError(path, "its checksum is wrong")
    return Header(**facts)


def read_array(path: Path, header: Header, name: str) -> NDArray[Any]:
    """A read-out array. Going round HDF5 is many times faster, which tells on 10,000 files."""
    offset, dtype, shape = header.arrays[name]
    with path.open("rb") as file:
        file.seek(_block_size(file.readline()) + offset)
        return np.fromfile(file, dtype, prod(shape)).reshape(shape)


def read_datasets(path: Path, *names: str) -> list[NDArray[Any]]:
    """Whole datasets. Raises KeyError for a missing one."""
    with h5py.File(path, "r", locking=False) as file:
        return [file[name][()] for name in names]
