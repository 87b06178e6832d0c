"""MATPOWER cases saved as `.mat` files, read by SciPy."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.formats.limits import MAX_NESTING, MAX_UNPACKED_BYTES
from engine.formats.matpower.matrices import Fields, build_case
from engine.model.case import Case
from engine.model.errors import CaseError

MAX_ARRAYS = 500_000
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_COMPLEX_FLAG = 0x800
_ADVICE = "in MATLAB, save it with save('case.mat', 'mpc', '-v7')"


def read_mat(content: bytes, name: str) -> Case:
    from scipy.io import loadmat  # Slow to import, and most runs read no such file.

    if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise CaseError(f"a .mat file of version 7.3 cannot be read; {_ADVICE}")
    try:
        _Survey(content).check()
        with warnings.catch_warnings(action="ignore"):
            fields = _fields(loadmat(io.BytesIO(content)))
    except CaseError:
        raise
    except Exception:  # SciPy raises errors of many kinds for a damaged file.
        raise CaseError(f"this .mat file is damaged, or not of version 5 to 7; {_ADVICE}") from None
    return build_case(fields, name)


def _fields(variables: dict[str, Any]) -> Fields:
    arrays = {key: value for key, value in variables.items() if isinstance(value, np.ndarray)}
    cases = [key for key, value in arrays.items() if "bus" in (value.dtype.names or ())]
    if cases:
        key = "mpc" if "mpc" in cases else cases[0]
        if arrays[key].size != 1 or (key != "mpc" and len(cases) > 1):
            raise CaseError(f"this .mat file holds several cases; choose one, and {_ADVICE}")
        record = arrays[key].flat[0]
        arrays = {name: record[name] for name in record.dtype.names}
    numbers, texts = {}, {}
    for key, value in arrays.items():
        if not isinstance(value, np.ndarray):
            continue
        if value.dtype.kind in "biuf" and value.ndim == 2:
            numbers[key] = value
        elif key in ("bus_name", "version") and value.dtype.kind in "UO":
            texts[key] = ["".join(map(str, np.ravel(cell))) for cell in value.flat]
    return Fields(numbers, texts, set(arrays), is_struct=bool(cases))


class _Survey:
    """SciPy trusts the sizes and type codes in a file, so they are checked before it sees them."""

    def __init__(self, content: bytes) -> None:
        self.order = {b"IM": "<", b"MI": ">"}[content[_HEADER_BYTES - 2 : _HEADER_BYTES]]
        self.body = memoryview(content)[_HEADER_BYTES:]
        self.elements = 0
        # SciPy would take a zero here for the mark of version 4.
        _require(0 not in content[:4])

    def check(self) -> None:
        room = MAX_UNPACKED_BYTES
        for kind, data in self._elements(self.body):
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(data, room + 1)
                room -= len(unpacked)
                if room < 0:
                    limit_mb = MAX_UNPACKED_BYTES // 10**6
                    raise CaseError(f"this .mat file unpacks to more than {limit_mb} MB")
                ((kind, data),) = self._elements(memoryview(unpacked))
            _require(kind == _MATRIX)
            self._check_array(data, 1)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        position = 0
        while position < len(data):
            self.elements += 1
            if self.elements > 5 * MAX_ARRAYS:
                raise CaseError(f"this .mat file holds more than {MAX_ARRAYS:,} arrays")
            kind, size = struct.unpack_from(f"{self.order}II", data, position)
            if kind >> 16:  # A small element packs its size and its data into the tag.
                _require(kind >> 16 <= 4 and kind & 0xFFFF in _PLAIN_TYPES)
                yield kind & 0xFFFF, data[position + 4 : position + 4 + (kind >> 16)]
                position += 8
            else:
                _require(position + 8 + size <= len(data))
                yield kind, data[position + 8 : position + 8 + size]
                position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _check_array(self, data: memoryview, depth: int) -> None:
        if depth > MAX_NESTING:
            raise CaseError(f"this .mat file is nested more than {MAX_NESTING} deep")
        if not data:
            return
        parts = list(self._elements(data))
        flags, _ = struct.unpack(f"{self.order}II", parts[0][1])
        array_class = flags & 0xFF
        children = [part for kind, part in parts if kind == _MATRIX]
        _require(all(kind in _PLAIN_TYPES for kind, _ in parts[: len(parts) - len(children)]))
        if array_class in (_FUNCTION, _OPAQUE):
            _require(len(children) == 1)
        else:
            shape = np.frombuffer(parts[1][1], f"{self.order}i4").tolist()
            _require(2 <= len(shape) <= 32 and min(shape) >= 0)
            count = math.prod(shape)
            _require(array_class == _SPARSE or count <= len(data))
            if array_class in (_STRUCT, _OBJECT):
                (_, name_length), (_, names) = parts[: len(parts) - len(children)][-2:]
                field_count = len(names) // struct.unpack(f"{self.order}i", name_length)[0]
                _require(len(children) == count * field_count)
            elif array_class == _CELL:
                _require(len(children) == count)
            else:
                expected = (6 if array_class == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG)
                _require(not children and len(parts) == expected)
        for child in children:
            self._check_array(child, depth + 1)


def _require(is_sound: bool) -> None:
    if not is_sound:
        raise ValueError("the file's structure is damaged")
