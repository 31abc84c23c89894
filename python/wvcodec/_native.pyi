from collections.abc import Callable, Iterator
from typing import Any, Final, Literal, TypeAlias, final

from typing_extensions import Buffer

from ._query import NativeFilter
from ._source import Source

_Format: TypeAlias = Literal["stream", "msgpack"]
_Hook: TypeAlias = Callable[[Any], object] | None
_Query: TypeAlias = tuple[tuple[bytes, ...] | None, tuple[NativeFilter, ...], object]

TYPES: Final[tuple[str, ...]]
VERSION: Final[str]

class Error(ValueError): ...

@final
class Value:
    @property
    def kind(self) -> str: ...
    def __bytes__(self) -> bytes: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Rows:
    def stream(self) -> object: ...
    def count(self) -> int: ...
    def encode(self) -> bytes: ...

@final
class Dataset:
    def select(self, query: _Query, /) -> Dataset: ...
    def size(self) -> tuple[int, bool, int]: ...  # rows before filters, whether it has any, parts
    def stream(self, threads: int, main_thread: int, /) -> object: ...
    def split(self, n: int, /) -> list[Dataset]: ...
    def save(self) -> bytes: ...

def dumps(
    value: object,
    *,
    format: _Format = "stream",
    default: _Hook = None,
    compression: Literal["zstd"] | None = None,
    naive_utc: bool = False,
) -> bytes: ...
def loads(
    data: Buffer,
    *,
    format: _Format = "stream",
    max_depth: int | None = None,
    max_values: int | None = None,
    max_bytes: int | None = None,
) -> Any: ...
def write(
    path: str,
    rows: object,
    append: bool,
    compression: str | None,
    sync: bool,
    naive_utc: bool,
    default: _Hook,
    /,
) -> None: ...
def read(
    name: str | None,
    source: Source | None,
    format: _Format,
    max_depth: int | None,
    max_values: int | None,
    max_bytes: int | None,
    /,
) -> Iterator[Any]: ...
def repack(path: str, /) -> None: ...
def open_dataset(
    paths: tuple[bytes, ...],
    filesystem: object,
    query: _Query,
    exact: bool,
    max_bytes: int | None,
    schema_of: Rows | None,
    /,
) -> Dataset: ...
def load_dataset(saved: bytes, filesystem: object, /) -> Dataset: ...
def get_schema(stream: object, /) -> object: ...
def get_next(stream: object, /) -> tuple[int, object] | None: ...  # a batch's length, and itself
def get_metadata(schema: object, /) -> list[bytes]: ...  # key, value, key, value and so on
def prepare_exit() -> None: ...
def to_arrow(rows: object, exact: bool, naive_utc: bool, default: _Hook, /) -> Rows: ...
def from_arrow(source: object, naive_utc: bool, /) -> list[Any]: ...
def box(numbers: Buffer, out: Buffer | None, /) -> memoryview: ...
def unbox(words: Buffer, out: Buffer | None, /) -> memoryview[Any]: ...
def classify(words: Buffer, out: Buffer | None, /) -> memoryview: ...
def histogram(words: Buffer, /) -> bytes: ...  # a uint64 for each type
