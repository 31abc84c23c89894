#!/usr/bin/env bash
# What ./dev says on a system without apt, which here is a PATH of a few chosen programs.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir -p "$work"/{bin,prefix/include,fresh}
# ./dev does not ask for what is already in its build folder, so this copy has none.
cp -R "$root"/{dev,tools} "$work/fresh"
provide() { for name; do ln -s "$(command -v "$name")" "$work/bin"; done; }
bare() { env -i PATH="$work/bin" CONDA_PREFIX="$work/prefix" "$@" 2>&1; }

# says TEXT LINE...
says() {
    local line
    for line in "${@:2}"; do
        grep -qxE " *$line" <<<"$1" || {
            printf 'No line matches "%s" in:\n%s\n' "$line" "$1" >&2
            exit 1
        }
    done
}

# A compiler that sees only the C library's header, no CMake, and xxHash in a conda environment.
provide bash dirname awk sort tr ar c++ ninja pkg-config
touch "$work/stdio.h" "$work/prefix/include/xxhash.h"
printf '#!/bin/sh\nexec %s -nostdinc -I%s "$@"\n' "$(command -v gcc)" "$work" >"$work/bin/cc"
chmod +x "$work/bin/cc"
says "$(bare "$work/fresh/dev" demo)" \
    ".* names: cmake libsimde-dev libsimdjson-dev libzstd-dev zlib1g-dev" \
    "Homebrew +brew install cmake simde simdjson zstd zlib" \
    "Fedora +sudo dnf install cmake simde-devel simdjson-devel libzstd-devel zlib-devel" \
    "conda-forge +conda install -c conda-forge cmake simde simdjson zstd zlib"
says "$(bare "$work/fresh/dev" test s390x)" \
    "This task takes Check and libzstd for s390x from Debian, and needs apt."

advise=$root/tools/name-missing.sh
says "$(bare "$advise" gcc ninja-build libxxhash-dev)" ""
says "$(bare "$advise" ruby ruby-dev musl-tools)" \
    "Homebrew +brew install ruby # no package known for musl-tools" \
    "Fedora +sudo dnf install ruby ruby-devel musl-gcc"

for task in gcc bench asan lint engines package runtimes s390x armhf; do
    for package in $(packages_for $task); do
        awk -v package="$package" '$1 == package && NF == 5 { found = 1 } END { exit !found }' \
            "$root/tools/packages.txt" || {
            echo "tools/packages.txt has no row for $package" >&2
            exit 1
        }
    done
done
