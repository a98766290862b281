"""NumPy records declared as classes, so that each field has a line of its own and mypy checks its uses.

The class is never instantiated. Compiled code gets the bare record, as one pointer.
"""

import mmap
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeVar, cast, get_type_hints

import numpy as np
from numpy.typing import NDArray

Record = TypeVar("Record")
CACHE_LINE = 64  # bytes; arrays start on one, or a new field above them would change the search's speed
HUGE = 2**22  # bytes
SCALARS: dict[type, type] = {int: np.int64, bool: np.int64, float: np.float64}


class Array(Protocol[Record]):
    """An array field. Indexing one of records gives a view, and assigning to it copies."""

    def __getitem__(self, position: int) -> Record: ...
    def __setitem__(self, position: int, record: Record) -> None: ...


class _Fields(np.void):  # type: ignore[misc]  # np.record is made the same way
    """A record whose fields Python reads as attributes. NumPy's own takes ten times as long over each."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except ValueError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


class _Shaped(NamedTuple):
    element: type
    shape: tuple[int, ...]


def array_of(element: type, *shape: int) -> Any:
    """Declares that a field is an array of a fixed shape, held in the record itself."""
    return _Shaped(element, shape)


def new_record(kind: type[Record]) -> Record:
    """A record of zeros. Pages that are never touched take no memory."""
    return cast(Record, _zeros(kind, 1)[0])


def new_records(kind: type[Record], count: int) -> Array[Record]:
    """Python may read a whole column as an attribute, so helpers work on all records at once too."""
    return cast(Array[Record], _zeros(kind, count).view(np.recarray))


def _zeros(kind: type, count: int) -> NDArray[np.void]:
    dtype = _dtype_of(kind)
    size = count * dtype.itemsize + CACHE_LINE
    # NumPy would ask for huge pages, and a small problem touches a little of many.
    zeros = mmap.mmap(-1, size, access=mmap.ACCESS_COPY) if size > HUGE else bytearray(size)
    memory = np.frombuffer(zeros, np.uint8)
    aligned = memory[-memory.ctypes.data % CACHE_LINE :][: count * dtype.itemsize]
    return aligned.view(dtype)


def in_bulk(array: Array[Any]) -> Any:
    """An array field as NumPy knows it, for Python to fill whole columns at once."""
    return array


@cache
def _dtype_of(kind: type) -> np.dtype[Any]:
    if kind in SCALARS or issubclass(kind, np.generic):
        return np.dtype(SCALARS.get(kind, kind))
    fields = {name: getattr(kind, name, _Shaped(hint, ())) for name, hint in get_type_hints(kind).items()}
    assert not fields.keys() & dir(np.record), "from Python, NumPy's own attribute would hide this field"
    formats, offsets, size = [], [], 0
    for element, shape in fields.values():
        formats.append(np.dtype((_dtype_of(element), shape)))
        offsets.append(size + (-size % CACHE_LINE if shape else 0))
        size = offsets[-1] + formats[-1].itemsize
    layout = {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size}
    return np.dtype((_Fields, layout))
