#!/usr/bin/env bash
# Gets the rivals of the queries, NumPy and release 1.1, and runs the races.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

# shared_library SOURCE FOLDER
shared_library() {
    echo "Building ${2#"$root"/} ..." >&2
    quietly cmake -S "$1" -B "$2" -G Ninja -DCMAKE_C_COMPILER=gcc -DBUILD_TESTING=OFF \
        -DBUILD_SHARED_LIBS=ON
    quietly cmake --build "$2" --target wvcodec
}

release=335501c
folder=$root/build/release-1.1
options=(--filter '^(query|wv_|make_distinct)' --time 200)
need_conda numpy python numpy
shared_library "$root" "$root/build/shared"
if git -C "$root" cat-file -e $release 2>/dev/null; then
    mkdir -p "$folder/source"
    git -C "$root" archive $release | tar -x -C "$folder/source"
    shared_library "$folder/source" "$folder"
    options+=(--release "$folder/libwvcodec.so")
else
    echo "Release 1.1 is left out: this copy lacks the git history." >&2
fi
"$root/build/conda/numpy/bin/python" "$root/bench/query.py" "$root/build/shared/libwvcodec.so"
exec "$root/build/bench/bench/wvbench" "${options[@]}" "$@"
