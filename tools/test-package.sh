#!/usr/bin/env bash
# Takes the library in each way that a user can, starting from the source archive, outside the
# checkout.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"
need_for package
need_conda simdjson 'simdjson>=4'

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export CMAKE_GENERATOR=Ninja
warnings=(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
consumer=$root/tests/consumer

fail() {
    echo "$*" >&2
    exit 1
}

# expect TEXT COMMAND...
expect() {
    local got
    got=$("${@:2}")
    [ "$got" = "$1" ] || fail "${*:2} printed \"$got\", not \"$1\""
}

# lacks PATTERN COMMAND...
lacks() {
    local got
    got=$("${@:2}")
    if grep -E "$1" <<<"$got" >&2; then fail "${*:2} should not list the above"; fi
}

# refused PATTERN COMMAND...
refused() {
    local got
    if got=$("${@:2}" 2>&1); then fail "${*:2} should have failed"; fi
    tr -s ' \n' ' ' <<<"$got" | grep -E "$1" >/dev/null || fail "${*:2} did not say \"$1\": $got"
}

case $(uname -m) in
x86_64) if grep -qw avx2 /proc/cpuinfo; then best=avx2; else best=scalar; fi ;;
aarch64) best=neon ;;
*) best=scalar ;;
esac

with_cmake() {
    quietly cmake -S "$consumer" -B "consumer-$1" "${@:2}"
    quietly cmake --build "consumer-$1"
    expect "$best" "consumer-$1/consumer_c"
    expect "$best" "consumer-$1/consumer_cpp"
}

# installed KIND SHARED [OPTION...]
installed() {
    local kind=$1 shared=$2 flags
    quietly cmake -S source -B "build-$kind" -DBUILD_TESTING=OFF -DBUILD_SHARED_LIBS="$shared" \
        -DCMAKE_INSTALL_LIBDIR=lib -DWVCODEC_PROGRAMS=ON "${@:3}"
    quietly cmake --build "build-$kind"
    quietly cmake --install "build-$kind" --prefix elsewhere
    mv elsewhere "$kind"
    with_cmake "$kind" -DCMAKE_PREFIX_PATH="$work/$kind"
    read -ra flags < <(PKG_CONFIG_PATH=$kind/lib/pkgconfig pkg-config --cflags --libs wvcodec)
    gcc -std=c11 "${warnings[@]}" "$consumer/consumer.c" "${flags[@]}" -o c
    g++ -std=c++17 "${warnings[@]}" -x c++ "$consumer/consumer.c" "${flags[@]}" -o cpp
    expect "$best" env LD_LIBRARY_PATH="$kind/lib" ./c
    expect "$best" env LD_LIBRARY_PATH="$kind/lib" ./cpp
}

# bundled COMPILER OPTIMISATION
bundled() {
    local name=bundle/$1$2
    "$1" "$2" -Wall -Wextra -Werror -c bundle/wvcodec.c -o "$name.o"
    "$1" -DBUNDLED -Ibundle "$consumer/consumer.c" "$name.o" -o "$name"
    expect "$best" "$name"
    [ "$best" = avx2 ] || return 0
    expect scalar qemu-x86_64 -cpu Nehalem "$name"
    # SIMDe's portable code has no byte shuffles on 256-bit registers.
    objdump --disassemble=classify_many "$name.o" >"$name.txt"
    [ "$2" = -O0 ] || grep -q 'vpshufb.*ymm' "$name.txt" || fail "$name has no native AVX2"
}

echo "The source archive"
quietly cmake -S "$root" -B archive -DBUILD_TESTING=OFF
quietly cmake --build archive --target package_source
mkdir source
tar -xf archive/wvcodec-*.tar.gz -C source --strip-components 1
lacks '^(build|\.git)$' ls -A source

echo "find_package and pkg-config, static and shared, from a moved prefix"
installed static OFF
installed shared ON -DCMAKE_PREFIX_PATH="$root/build/conda/simdjson"
[ -L shared/lib/libwvcodec.so.1 ] || fail "the shared library has no version"

echo "wvjson, with the system's simdjson and with 4.x"
grep -q "^simdjson_DIR.*/conda/simdjson/" build-shared/CMakeCache.txt || fail "4.x was not used"
for kind in static shared; do
    [ -s $kind/share/man/man1/wvjson.1 ] || fail "the man page is not installed"
    expect '[1,"a"]' $kind/bin/wvjson unpack <(echo '[1, "a"]' | $kind/bin/wvjson pack)
done
source/programs/wvjson/tests/pack.sh shared/bin/wvjson
lacks 'NEEDED.*(simdjson|stdc)' objdump -p shared/lib/libwvcodec.so

echo "Symbols"
grep -rhE '^WV_API' static/include | grep -oE '\bwv_\w+\(' | tr -d '(' | sort -u >declared
nm -D --defined-only -j shared/lib/libwvcodec.so | sort | diff declared -
lacks ' [A-Z] ([^w]|w[^v]|wv[^_])' nm -g --defined-only static/lib/libwvcodec.a
lacks ' (abort|exit|__assert_fail|.*printf.*|f?puts|fopen)\b' nm -u static/lib/libwvcodec.a

echo "A program written against 1.0, with the shared library"
gcc -std=c11 "${warnings[@]}" -Ishared/include source/tests/compat/release_1_0.c -Lshared/lib \
    -lwvcodec -o release_1_0
quietly env LD_LIBRARY_PATH=shared/lib ./release_1_0 source/tests/stream/golden

echo "Each header alone"
for header in static/include/wvcodec/*.h; do
    for compiler in "gcc -xc -std=c11" "clang-19 -xc -std=c11" "g++ -xc++ -std=c++17" \
        "clang-19 -xc++ -std=c++17"; do
        $compiler "${warnings[@]}" -Istatic/include -fsyntax-only - \
            <<<"#include <wvcodec/${header##*/}>"
    done
done

echo "The README's program, which links only what it uses"
awk '/^```/ { inside = /c$/; next } inside' source/README.md >readme.c
gcc -std=c11 -Wall -Wextra -Werror -Istatic/include readme.c static/lib/libwvcodec.a -o readme
expect "$(sed -n 's|.*/\* prints: \(.*\) \*/|\1|p' readme.c)" ./readme
lacks 'heap|slab|unicode|ascii|arrow|stream|coder|layout|XXH' nm readme

echo "FetchContent from a git URL"
git -C source init --quiet --initial-branch main
git -C source add --all
git -C source -c user.name=test -c user.email=test@example.invalid commit --quiet -m snapshot
with_cmake fetched -DWVCODEC_GIT="file://$work/source"

echo "The bundle"
source/dev bundle bundle
bundled gcc -O2 &
bundled clang-19 -O2
wait $!
bundled gcc -O0 &
aarch64-linux-gnu-gcc -O1 -Wall -Wextra -Werror -static -DBUNDLED -Ibundle \
    "$consumer/consumer.c" bundle/wvcodec.c -o bundle/aarch64
expect neon qemu-aarch64 bundle/aarch64
wait $!

echo "Builds that must be refused"
mkdir old-xxhash old-simde
sed -E 's/(define XXH_VERSION_MINOR +).*/\17/' build-static/dependencies/xxhash.h >old-xxhash/xxhash.h
cp -rL build-static/dependencies/simde old-simde
sed -i -E 's/(define SIMDE_VERSION_MINOR +).*/\16/' old-simde/simde/simde-common.h
configured() { cmake -S source -B "$(mktemp -d -p .)" -DBUILD_TESTING=OFF "$@"; }
refused 'xxhash.h was not found in' configured -DWVCODEC_XXHASH_DIR="$work/old-simde"
refused 'simde/x86/avx2.h was not found in' configured -DWVCODEC_SIMDE_DIR="$work/old-xxhash"
refused '"0.7.* needs xxHash 0.8.0' configured -DWVCODEC_XXHASH_DIR="$work/old-xxhash"
refused '"0.6.* needs SIMDe 0.7.4' configured -DWVCODEC_SIMDE_DIR="$work/old-simde"
refused 'needs xxHash 0.8.0' gcc -E -o /dev/null -Iold-xxhash bundle/wvcodec.c
refused 'needs SIMDe 0.7.4' gcc -E -o /dev/null -Iold-simde bundle/wvcodec.c
if [ "$(uname -m)" = x86_64 ]; then
    refused 'WV_STREAM_BYTES must be' gcc -fsyntax-only -DWV_STREAM_BYTES=1024 bundle/wvcodec.c
fi

echo "All packaging checks passed."
