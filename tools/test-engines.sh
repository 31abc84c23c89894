#!/usr/bin/env bash
# Round trips through pyarrow, DuckDB and Polars, and then the DuckDB example.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

need_for demo
need_conda engines python pyarrow python-duckdb polars
python=$root/build/conda/engines/bin/python
example=$root/examples/duckdb

echo "Building build/engines ..." >&2
quietly cmake -S "$root" -B "$root/build/engines" -G Ninja -DBUILD_SHARED_LIBS=ON -DBUILD_TESTING=OFF
quietly cmake --build "$root/build/engines"

PYTHONPATH=$example "$python" -m unittest discover --start-directory "$root/tests/engines"
"$python" "$example/average.py" "$example/sample.json" rating
