"""The calls of arrow.h, which the Python package does not have, through ctypes."""

import contextlib
import ctypes
import os
from collections.abc import Iterator, Sequence
from ctypes import POINTER, byref, c_bool, c_char_p, c_int, c_int64, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import pyarrow as pa

# `./dev test-engines` builds this.
BUILT = Path(__file__).resolve().parents[2] / "build/engines/libwvcodec.so"
lib = ctypes.CDLL(os.environ.get("WVCODEC_LIBRARY", str(BUILT)))

NIL, FALSE, TRUE = 0, 1, 2

Scalar = bool | int | float | str | bytes | None


class Result(ctypes.Structure):
    _fields_ = (("status", c_int), ("count", c_size_t))


class Options(ctypes.Structure):
    """wv_arrow_options."""

    _fields_ = (
        ("exact", c_bool),
        ("schema", c_void_p),
        ("allocator", c_void_p),
        ("error", c_void_p),
        ("reserved", c_void_p * 8),
    )


lib.wv_status_text.restype = c_char_p
lib.wv_arrow_export.restype = Result
lib.wv_arrow_import.restype = Result
lib.wv_table_schema_add.restype = Result
capsule_pointer = ctypes.PYFUNCTYPE(POINTER(c_int64), ctypes.py_object, c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class Error(Exception):
    def __init__(self, status: int, index: int | None = None) -> None:
        text = lib.wv_status_text(status).decode()
        super().__init__(text if index is None else f"value {index}: {text}")
        self.status = status
        self.index = index


def check(status: int, index: int | None = None) -> None:
    if status != 0:
        raise Error(status, index)


class Heap:
    """A wv_heap. WValues are Python ints, and last as long as it does."""

    def __init__(self) -> None:
        self.pointer = c_void_p()
        check(lib.wv_heap_new(None, byref(self.pointer)))

    def close(self) -> None:
        lib.wv_heap_free(self.pointer)
        self.pointer = c_void_p()

    def make(self, kind: str, *arguments: object) -> int:
        """Calls wv_make_<kind>."""
        word = c_uint64()
        check(getattr(lib, f"wv_make_{kind}")(self.pointer, *arguments, byref(word)))
        return word.value

    def box(self, value: Scalar) -> int:
        if value is None:
            return NIL
        if isinstance(value, bool):
            return TRUE if value else FALSE
        if isinstance(value, int):
            if c_int64(value).value != value:
                raise ValueError(f"{value} needs more than 64 bits")
            return self.make("int", c_int64(value))
        if isinstance(value, float):
            word = c_uint64()
            lib.wv_batch_box_doubles(byref(ctypes.c_double(value)), c_size_t(1), byref(word))
            return word.value
        if isinstance(value, bytes):
            return self.make("bytes", value, c_size_t(len(value)))
        text = value.encode(errors="surrogateescape")
        return self.make("string", text, c_size_t(len(text)))

    @contextlib.contextmanager
    def schema_of(self, words: Sequence[int]) -> Iterator[c_void_p]:
        """A wv_table_schema that these values fit."""
        schema = c_void_p()
        check(lib.wv_table_schema_new(None, byref(schema)))
        try:
            values, n = (c_uint64 * len(words))(*words), c_size_t(len(words))
            check(lib.wv_table_schema_add(schema, self.pointer, values, n).status)
            yield schema
        finally:
            lib.wv_table_schema_free(schema)

    def to_arrow(self, words: Sequence[int], options: Options | None = None) -> Any:
        """Returns a pyarrow.Array, which takes over the export without a copy."""
        schema, array = (c_int64 * 9)(), (c_int64 * 10)()  # room for the two C structs
        result = lib.wv_arrow_export(
            self.pointer,
            byref(options or Options()),
            (c_uint64 * len(words))(*words),
            c_size_t(len(words)),
            schema,
            array,
        )
        check(result.status, result.count)
        return pa.Array._import_from_c(ctypes.addressof(array), ctypes.addressof(schema))

    def from_c(self, schema: Any, array: Any) -> list[int]:
        """Borrows pointers to an ArrowSchema and an ArrowArray, which begins with its length."""
        words = (c_uint64 * array[0])()
        result = lib.wv_arrow_import(self.pointer, None, schema, array, words)
        check(result.status, result.count)
        return list(words)

    def from_arrow(self, source: Any) -> list[int]:
        """Takes any object with __arrow_c_array__."""
        schema, array = source.__arrow_c_array__()
        pointers = capsule_pointer(schema, b"arrow_schema"), capsule_pointer(array, b"arrow_array")
        return self.from_c(*pointers)
