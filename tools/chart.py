#!/usr/bin/env python3
"""Draws docs/performance.svg from the CSV file of `./dev bench --csv`, on standard output."""

import argparse
import csv
from pathlib import Path

QUERIES = ("find", "compare", "filter", "sum", "min_max", "hash", "sort")
ROWS = (
    ("box_doubles", "doubles"),
    ("unbox_doubles", "doubles"),
    ("box_ints", "ints"),
    ("unbox_ints", "ints"),
    ("classify", "doubles"),
    ("classify", "mix"),
    ("histogram", "doubles"),
    ("histogram", "mix"),
    ("validate", "mix"),
    *((f"query_{name}", "mix") for name in QUERIES),
)
SIZES = ("8 KiB", "2 MiB", "128 MiB")
SERIES = (
    ("wvcodec", "#1f6fd0", ("avx2", "neon")),
    (
        "best plain loop",
        "#e08a1e",
        ("gcc -O2", "gcc -O3", "clang -O3", "flat gcc -O3", "flat clang -O3", "std::sort"),
    ),
    ("memcpy, or a read pass", "#b4b9c0", ("memcpy", "read")),
)
LEFT, TOP, PANEL, GAP, BAR, ROW = 160, 62, 210, 20, 8, 34


def read_speeds(path: Path) -> dict[tuple[str, str, str, str], float]:
    """GB/s of 8-byte input, by kernel, input, size and contender."""
    with path.open(encoding="utf-8", newline="") as file:
        return {
            (row["kernel"], row["input"], row["size"], row["of"]): 8 / float(row["value"])
            for row in csv.DictReader(file)
            if row["measure"] == "ns per value"
        }


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{words}</text>'


def bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.1f}" height="{BAR}" fill="{colour}"/>'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", type=Path)
    speeds = read_speeds(parser.parse_args().csv)

    width, height = LEFT + len(SIZES) * (PANEL + GAP), TOP + len(ROWS) * ROW
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"')
    print(' font-family="sans-serif" font-size="12" fill="#222">')
    print(f'<rect width="{width}" height="{height}" fill="#fff"/>')
    print(text(8, 20, "GB/s of input", 'font-weight="bold"'))
    for i, (name, colour, _) in enumerate(SERIES):
        print(bar(LEFT + 130 * i, 12, 14, colour), text(LEFT + 130 * i + 20, 20, name))
    for row, (kernel, source) in enumerate(ROWS):
        name = kernel.removeprefix("query_")
        print(text(8, TOP + row * ROW + 17, name if source in name else f"{name}, {source}"))

    for panel, size in enumerate(SIZES):
        left = LEFT + panel * (PANEL + GAP)
        best = [
            [max(speeds.get((*row, size, name), 0) for name in names) for _, _, names in SERIES]
            for row in ROWS
        ]
        scale = (PANEL - 24) / max(map(max, best))
        print(text(left, TOP - 12, size, 'font-weight="bold"'))
        for row, values in enumerate(best):
            for i, (value, (_, colour, _)) in enumerate(zip(values, SERIES, strict=True)):
                if value == 0:  # it is not timed at this size
                    continue
                top = TOP + row * ROW + i * (BAR + 1)
                label = text(left + value * scale + 3, top + BAR, f"{value:.1f}", 'font-size="9"')
                print(bar(left, top, value * scale, colour), label)
    print("</svg>")


if __name__ == "__main__":
    main()
