"""Races the calls of query.h on boxed numbers against NumPy on the same numbers unboxed.

usage: query.py LIBRARY

docs/performance.md has the method and the results.
"""

import ctypes
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from ctypes import c_size_t, c_uint64, c_void_p
from typing import Any

import numpy as np

COUNT = 1 << 18
SECONDS = 1.0
WV_LT = 2
EACH_TARGET, MEAN_TARGET = 0.9, 1.3

Call = Callable[[], Any]
# A name, our call, what it left in NumPy's form, and NumPy's ways, of which the quickest counts.
Race = tuple[str, Call, Call, list[Call]]


class Result(ctypes.Structure):
    _fields_ = (("status", ctypes.c_int), ("count", c_size_t))


def address(array: Any) -> c_void_p:
    return c_void_p(array.ctypes.data)


def races(lib: ctypes.CDLL, plain: Any) -> Iterator[Race]:
    """NumPy is given room for its output wherever it can take it, as we are."""
    name = "ints" if plain.dtype == np.int64 else "doubles"
    words, out = np.empty(COUNT, np.uint64), np.empty(COUNT, np.uint64)
    flags, kept = np.empty(COUNT, bool), np.empty_like(plain)
    mask = np.random.default_rng(2).random(COUNT) < 0.5
    bits, chosen = np.packbits(mask, bitorder="little"), int(mask.sum())
    n, zero, source, room = c_size_t(COUNT), c_size_t(0), address(words), address(out)
    last_room, bitmap = address(out[1:]), address(bits)

    def bound(call: str, *arguments: object) -> Call:
        function = getattr(lib, f"wv_batch_{call}")
        function.restype = c_size_t if call == "filter" else Result
        return lambda: function(*arguments)

    def unboxed(count: int) -> Any:
        numbers = np.empty(count, plain.dtype)
        bound(f"unbox_{name}", room, c_size_t(count), address(numbers))()
        return numbers

    bound(f"box_{name}", address(plain), n, source)()
    last, word = plain[-1], c_uint64(int(words[-1]))
    find = bound("find", None, source, n, word)
    yield "find", find, lambda: find().count, [lambda: np.equal(plain, last, out=flags).argmax()]
    yield (
        "compare",
        bound("compare", None, source, n, WV_LT, word, room, zero),
        lambda: np.unpackbits(out.view(np.uint8), count=COUNT, bitorder="little"),
        [lambda: np.less(plain, last, out=flags)],
    )
    yield (
        "filter",
        bound("filter", source, n, bitmap, zero, room),
        lambda: unboxed(chosen),
        [
            lambda: plain[mask],
            lambda: plain.take(mask.nonzero()[0], out=kept[:chosen], mode="clip"),
        ],
    )
    yield "sum", bound("sum", None, source, n, room), lambda: unboxed(1)[0], [plain.sum]
    yield (
        "min and max",
        bound("min_max", None, source, n, room, last_room),
        lambda: unboxed(2),
        [lambda: (plain.min(), plain.max())],
    )
    yield (
        "sort",
        bound("sort_indexes", None, source, n, room),
        lambda: out.view(np.uint32)[:COUNT],
        [plain.argsort, lambda: plain.argsort(kind="stable")],
    )


def best_times(calls: list[Call]) -> list[float]:
    """The calls take turns. Each runs twice, so that the second finds its data in the cache."""
    best = [float("inf")] * len(calls)
    end = time.perf_counter() + SECONDS
    while time.perf_counter() < end:
        for k, call in enumerate(calls):
            call()
            start = time.perf_counter()
            call()
            best[k] = min(best[k], time.perf_counter() - start)
    return best


def judged(ratio: float, target: float) -> str:
    return f"{ratio:6.2f} [{target}]{'!' if ratio < target else ''}"


def main() -> None:
    lib = ctypes.CDLL(sys.argv[1])
    # They are distinct, so that an unstable sort has the same answer, and their sum fits a word.
    ints = np.random.default_rng(1).choice(1 << 36, COUNT, replace=False) - (1 << 35)
    print(f"2 MiB, beside NumPy {np.__version__}. Targets are in brackets; ! marks a miss.\n")
    print(f"{'':22}{'ns a value':>11}{'NumPy':>8}  x NumPy")
    for label, plain in (("ints", ints), ("doubles", ints / 7)):
        ratios = []
        for name, ours, answer, theirs in races(lib, plain):
            ours()
            for call in theirs:
                np.testing.assert_allclose(answer(), call(), rtol=1e-12, err_msg=name)
            own, *others = (t / COUNT * 1e9 for t in best_times([ours, *theirs]))
            ratios.append(min(others) / own)
            print(
                f"{name:13}{label:9}{own:11.3f}{min(others):8.3f} {judged(ratios[-1], EACH_TARGET)}"
            )
        print(f"{'geometric mean':41} {judged(statistics.geometric_mean(ratios), MEAN_TARGET)}\n")


if __name__ == "__main__":
    main()
