#!/usr/bin/env python3
"""Writes the library, but for src/file and src/dataset, as wvcodec.h and wvcodec.c."""

import argparse
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PUBLIC = ROOT / "include/wvcodec"
SOURCE = ROOT / "src"
POSIX_ONLY = ("file", "dataset")
INCLUDE = re.compile(r'^#include (?:"(.+)"|<wvcodec/(.+)>)\n', re.MULTILINE)
BACKEND = re.compile(r'ROW\(x, (\w+), (\w+), "(.*?)"')

BANNER = """\
/* wvcodec as one header and one source file. Generated; do not edit.
 *
 * Compile wvcodec.c as C11 or later, with optimisation and with the SIMDe and xxHash headers on the
 * include path. Define WVCODEC_SPEC_NAMES before including wvcodec.h for the specification's own
 * names.
 *
 * It needs no other library, but then neither writes nor reads compressed columns. For those,
 * compile wvcodec.c with -DWV_WITH_ZSTD and link with -lzstd (libzstd 1.4 or later).
 *
{notices}
 */
"""

PROLOGUE = """\
#define WVCODEC_SPEC_NAMES
#include "wvcodec.h"
"""

# The pragmas stand in for the compiler's flag. Clang's defines no feature macros, and without those
# SIMDe would quietly emit portable code.
TARGET = """
#include <immintrin.h>
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("{target}"))), apply_to = function)
#ifndef {native}
#define {native}
#endif
#else
#pragma GCC push_options
#pragma GCC target("{target}")
#endif
{code}
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
"""


def expand(path: Path, seen: set[Path]) -> str:
    """A file with the project's headers pasted in, each only the first time."""
    if path in seen:
        return ""
    seen.add(path)

    def included(match: re.Match[str]) -> str:
        folder = PUBLIC if match[2] or path.parent == PUBLIC else SOURCE
        return expand(folder / (match[1] or match[2]), seen)

    text = INCLUDE.sub(included, path.read_text(encoding="utf-8"))
    return f"\n/* ==== {path.relative_to(ROOT)} ==== */\n{text}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder

    notices = "\n".join((ROOT / name).read_text(encoding="utf-8") for name in ("LICENSE", "NOTICE"))
    banner = BANNER.format(notices="\n".join(f" * {x}".rstrip() for x in notices.splitlines()))
    seen: set[Path] = set()
    header = banner + expand(PUBLIC / "wvcodec.h", seen)
    header += f"\n#ifdef WVCODEC_SPEC_NAMES{expand(PUBLIC / 'spec_names.h', seen)}#endif\n"

    rows = BACKEND.findall((SOURCE / "dispatch/backends.h").read_text(encoding="utf-8"))
    vector = {name: (machine, target) for name, machine, target in rows if machine != "ANY"}
    files = sorted(path for path in SOURCE.rglob("*.c") if path.parent.name not in POSIX_ONLY)

    # The portable code comes first, so that none of its headers lands inside a backend's #if.
    source = banner + PROLOGUE
    source += "".join(expand(path, seen) for path in files if path.parent.name not in vector)
    for name, (machine, target) in vector.items():
        own = set(seen)  # each backend gets its own copy of the generic loops
        code = "".join(expand(path, own) for path in files if path.parent.name == name)
        if target:
            native = f"SIMDE_X86_{target.upper()}_NATIVE"
            code = TARGET.format(target=target, native=native, code=code)
        source += f"\n#if WV_ON_{machine}{code}#endif /* {name} */\n"

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "wvcodec.h").write_text(header, encoding="utf-8")
    (folder / "wvcodec.c").write_text(source, encoding="utf-8")


if __name__ == "__main__":
    main()
