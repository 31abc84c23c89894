#!/usr/bin/env python3
"""Writes the whole library as wvcodec.h and wvcodec.c."""

import argparse
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PUBLIC = ROOT / "include/wvcodec"
SOURCE = ROOT / "src"
INCLUDE = re.compile(r'^#include (?:"(.+)"|<wvcodec/(.+)>)\n', re.MULTILINE)

BANNER = """\
/* wvcodec as one header and one source file. Generated; do not edit.
 *
 * Compile wvcodec.c as C11 or later, with optimisation and with the SIMDe and xxHash headers on the
 * include path. Define WVCODEC_SPEC_NAMES before including wvcodec.h for the specification's own
 * names.
 *
{notices}
 */
"""

PROLOGUE = """\
#define WVCODEC_SPEC_NAMES
#include "wvcodec.h"

#if defined(__x86_64__)
#define WV_HAVE_AVX2
#elif defined(__AARCH64EL__)
#define WV_HAVE_NEON
#endif
"""

# The pragmas stand in for -mavx2. Clang's defines no feature macros, and without those SIMDe would
# quietly emit portable code.
AVX2_BEGIN = """
#ifdef WV_HAVE_AVX2
#include <immintrin.h>
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#ifndef SIMDE_X86_AVX2_NATIVE
#define SIMDE_X86_AVX2_NATIVE
#endif
#else
#pragma GCC push_options
#pragma GCC target("avx2")
#endif
"""

AVX2_END = """
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif /* WV_HAVE_AVX2 */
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

    def sources(*, vector: str | None) -> str:
        wanted = [
            path
            for path in sorted(SOURCE.rglob("*.c"))
            if (path.parent.name if path.parent.name in ("avx2", "neon") else None) == vector
        ]
        return "".join(expand(path, seen) for path in wanted)

    # The portable code comes first, so that no shared header lands inside a backend's #ifdef.
    source = banner + PROLOGUE + sources(vector=None)
    source += AVX2_BEGIN + sources(vector="avx2") + AVX2_END
    source += f"\n#ifdef WV_HAVE_NEON{sources(vector='neon')}#endif /* WV_HAVE_NEON */\n"

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "wvcodec.h").write_text(header, encoding="utf-8")
    (folder / "wvcodec.c").write_text(source, encoding="utf-8")


if __name__ == "__main__":
    main()
