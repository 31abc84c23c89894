#!/usr/bin/env bash
# Gets wvjson's rivals, DuckDB and its own first release, and runs the race.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

release=a575c8a
folder=$root/build/release-1.0
need_conda duckdb python python-duckdb
options=(--wvjson "$root/build/demo/programs/wvjson/wvjson")

if git -C "$root" cat-file -e $release 2>/dev/null; then
    need libjansson-dev
    echo "Building build/release-1.0 ..." >&2
    mkdir -p "$folder/source"
    git -C "$root" archive $release | tar -x -C "$folder/source"
    quietly cmake -S "$folder/source" -B "$folder" -G Ninja -DBUILD_TESTING=OFF -DWVCODEC_EXAMPLES=ON
    quietly cmake --build "$folder" --target wvjson
    options+=(--release "$folder/examples/wvjson/wvjson")
else
    echo "Release 1.0 is left out: this copy lacks the git history." >&2
fi
exec "$root/build/conda/duckdb/bin/python" "$root/bench/wvjson.py" "${options[@]}" "$@"
