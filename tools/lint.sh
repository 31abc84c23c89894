#!/usr/bin/env bash
# Runs the formatters' checks and the linters on the given files, or on the whole project.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

if [ $# -gt 0 ]; then
    mapfile -t files < <(realpath --relative-to="$root" "$@")
    cd "$root"
else
    cd "$root"
    mapfile -t files < <(find dev .ci bench examples include programs python src tests tools \
        -type f | sort)
fi

# Runs a command on those of the files that match a pattern, if there are any.
on() {
    local pattern=$1
    shift
    printf '%s\n' "${files[@]}" | { grep -P "$pattern" || true; } | xargs -r -d '\n' "$@"
}

# One process gets slower with each file that it has seen.
on '\.([ch]|cpp)$' -n 16 clang-format-19 --dry-run --Werror
on '^dev$|^\.ci/run$|\.sh$' shellcheck --external-sources
# groff warns, but does not fail.
on '\.1$' groff -man -ww -z 2>&1 | if grep .; then exit 1; fi

if [ -n "$(on '\.pyi?$' echo)" ]; then
    need_conda lint ruff mypy
    on '\.pyi?$' build/conda/lint/bin/ruff check --quiet
    on '\.pyi?$' build/conda/lint/bin/ruff format --quiet --check
    on '^(bench|examples|python|tools)/.*\.pyi?$' build/conda/lint/bin/mypy --strict
fi

tools/include_order.py
[ $# -gt 0 ] || tests/tools/include_order.sh
[ $# -gt 0 ] || tools/unicode_tables.py --check /usr/share/unicode
[ $# -gt 0 ] || tools/powers_table.py --check

cmake --preset clang >/dev/null
cmake -S python -B build/python -G Ninja -DCMAKE_C_COMPILER=clang-19 -DWVCODEC_STRICT=ON \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON >/dev/null

# Reading the headers takes longer than most files' own code, so each folder of src is also read as
# one file. That gets the flags of the folder that it is named after, and the name UnifiedSource
# makes the analyser treat what it includes as sources.
for folder in src/*; do
    sources=$(on "^$folder/.*\.c$" printf '#include "%s" // NOLINT(bugprone-suspicious-include)\n')
    [ -n "$sources" ] || continue
    mkdir -p "build/lint/$folder"
    echo "${sources//\"src/\"$root/src}" >"build/lint/$folder/UnifiedSource.c"
    files+=("build/lint/$folder/UnifiedSource.c")
done

# tidy PATTERN BUILD_FOLDER BUDGET [OPTION...]
tidy() {
    on "$1" -n 4 -P "$(cores)" clang-tidy-19 --quiet -p "$2" \
        --extra-arg={-Xclang,-analyzer-config,-Xclang,max-nodes="$3"} "${@:4}"
}

# A function with loops uses up any budget of the analyser's, which is most of the linter's time. So
# only files that are named get a large one. Tests and benchmarks get less: they are not shipped.
budget=$(($# > 0 ? 75000 : 25000))
# The analyser sees more in single files, but for a backend SIMDe makes those too slow.
backends=$(dirname src/*/vector.h | paste -sd '|')
{
    tidy "^(build/lint/($backends)|examples|programs)/.*\.(c|cpp)$" build/clang $budget
    tidy "^build/lint/(?!$backends)" build/clang $budget '--checks=-clang-analyzer-*'
    tidy "^(?!$backends)src/.*\.c$" build/clang $budget \
        '--checks=-bugprone-*,-misc-*,-performance-*,-portability-*,-readability-*'
    tidy '^(bench|tests)/.*\.(c|cpp)$' build/clang 15000
    tidy '^python/.*\.c$' build/python $budget
} 2>&1 | { grep -v ' generated\.$' || true; }
echo "Lint passed."
