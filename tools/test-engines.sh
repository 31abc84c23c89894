#!/usr/bin/env bash
# Installs the Python package in the ways that a user can, and tests it with pyarrow, DuckDB and
# Polars. It stays installed in build/conda/engines.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

need_for engines
each=(pip scikit-build-core msgpack-python numpy)
need_conda engines python "${each[@]}" pyarrow python-duckdb polars pandas msgspec orjson \
    dask-core distributed fsspec
need_conda oldest python=3.11 "${each[@]}" mypy
need_conda free python-freethreading "${each[@]}"
python=$root/build/conda/engines/bin/python
oldest=$root/build/conda/oldest/bin/python
free=$root/build/conda/free/bin/python
suite=$root/tests/engines

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
options=(--no-build-isolation --no-index --no-cache-dir -Ccmake.define.WVCODEC_STRICT=ON)
install=(-m pip install --force-reinstall "${options[@]}")

echo "Installing from a git URL, for Python 3.11 ..." >&2
git init --quiet --bare --initial-branch main wvcodec.git
snapshot=(git --git-dir "$work/wvcodec.git" -C "$root" --work-tree .)
"${snapshot[@]}" add --all
"${snapshot[@]}" -c user.name=test -c user.email=test@example.invalid commit --quiet -m snapshot
# With its symbols visible, this build of the library also serves tests/engines/binding.py. It
# is optimised less, to save time; the next has the usual flags.
quietly "$oldest" "${install[@]}" -Cbuild-dir="$work/build" -Ccmake.define.CMAKE_C_FLAGS_RELEASE=-O1 \
    -Ccmake.define.CMAKE_C_FLAGS="-DWV_BUILDING_SHARED_ -DWV_NOT_FOR_SPEED" \
    -Ccmake.define.WV_UNITY=ON "git+file://$work/wvcodec.git"
mkdir -p "$root/build/engines"
gcc -shared -o "$root/build/engines/libwvcodec.so" -Wl,--whole-archive build/library/libwvcodec.a \
    -Wl,--no-whole-archive -lzstd

echo "Building a wheel from an sdist ..." >&2
quietly env -C "$root" "$python" -c \
    'import sys, scikit_build_core.build as b; b.build_sdist(sys.argv[1])' "$work"
mkdir sdist
tar -xf wvcodec-*.tar.gz -C sdist --strip-components 1
quietly "$python" -m pip wheel "${options[@]}" -Cbuild-dir="$work/release" ./sdist
quietly "$python" "${install[@]}" wvcodec-*.whl

# The wheel may need only what a system has with no development packages, and nothing of conda's.
"$python" -m venv --without-pip fresh
quietly "$python" -m pip --python fresh/bin/python install --no-index wvcodec-*.whl
fresh/bin/python -I -c 'from wvcodec import *; write("a.wvs", "a b".split()); assert [*read("a.wvs")] == ["a", "b"]'
needs=$(readelf --dynamic fresh/lib/python*/site-packages/wvcodec/_native*.so)
if grep -E 'NEEDED|PATH' <<<"$needs" | grep -vE '\[(lib(c|m|pthread|zstd)|ld-linux[^.]*)\.so\.[0-9]\]'; then
    echo "The wheel should not need the above." >&2
    exit 1
fi

# The same folder saves compiling the library again.
echo "Installing for the build of Python that has no GIL ..." >&2
quietly "$free" "${install[@]}" -Cbuild-dir="$work/release" ./sdist

"$oldest" -m mypy.stubtest --concise --mypy-config-file "$work/sdist/pyproject.toml" wvcodec._native
# The development mode checks the use of Python's allocator, and of the GIL around it.
"$oldest" -X dev -m unittest discover --start-directory "$suite" --pattern 'test_python_*.py'
# msgpack, an oracle, would turn the GIL on.
"$free" -X gil=0 -m unittest discover --start-directory "$suite" --pattern 'test_python_*.py'
"$python" -m unittest discover --start-directory "$suite"
"$python" "$root/examples/duckdb/average.py" "$root/examples/duckdb/sample.json" rating
