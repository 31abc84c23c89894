#!/usr/bin/env bash
# Gets wvjson's rival, DuckDB, and runs the race.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

need_conda duckdb python python-duckdb
exec "$root/build/conda/duckdb/bin/python" "$root/bench/wvjson.py" \
    --wvjson "$root/build/demo/programs/wvjson/wvjson" "$@"
