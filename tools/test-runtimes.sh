#!/usr/bin/env bash
# Holds the layouts against JavaScriptCore, Ruby and LuaJIT, and then builds, tests and times the
# example Ruby extension, on any JSON files that are named.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"
need_packages_for gcc runtimes

mapfile -t documents < <(realpath -- "${@:-$root/examples/demo/sample.json}")
build=$root/build/gcc
echo "Building build/gcc ..." >&2
quietly cmake -S "$root" --preset gcc
quietly cmake --build "$build" --target wvcodec wvjson against_runtimes jsc_peer
"$build/tests/runtimes/against_runtimes"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$root"/examples/ruby/* .
quietly ruby extconf.rb --with-wvcodec-include="$root/include" --with-wvcodec-lib="$build"
quietly make
ruby -I. "$root/tests/runtimes/column.rb"
ruby -I. speed.rb
ruby -I. "$root/tests/runtimes/nested.rb" "$build/programs/wvjson/wvjson"
ruby -I. nested_speed.rb "${documents[@]}"
