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
trap 'wait; rm -rf "$work"' EXIT
cd "$work"
export CMAKE_GENERATOR=Ninja
warnings=(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
consumer=$root/tests/consumer
headers=source/build/demo/dependencies # SIMDe and xxHash, without the system's C library

fail() {
    echo "$*" >&2
    exit 1
}

# expect TEXT COMMAND...
expect() {
    local got
    got=$("${@:2}") || fail "${*:2} failed, and printed \"$got\""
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

# configure BUILD_FOLDER [OPTION...]
configure() {
    quietly cmake -S source -B "$1" -DBUILD_TESTING=OFF -DCMAKE_INSTALL_LIBDIR=lib \
        -DWVCODEC_PROGRAMS=ON "${@:2}"
}

# sample LANGUAGE PAGE prints a page's code in that language.
sample() { awk -v fence="\`\`\`$1" '/^```/ { inside = $0 == fence; next } inside' "source/$2"; }

# from_moved_prefix KIND BUILD_FOLDER
from_moved_prefix() {
    local kind=$1 build=$2 flags
    quietly cmake --install "$build" --prefix elsewhere
    mv elsewhere "$kind"
    with_cmake "$kind" -DCMAKE_PREFIX_PATH="$work/$kind"
    read -ra flags < <(PKG_CONFIG_PATH=$kind/lib/pkgconfig pkg-config --cflags --libs wvcodec)
    gcc -std=c11 "${warnings[@]}" "$consumer/consumer.c" "${flags[@]}" -o c
    g++ -std=c++17 "${warnings[@]}" -x c++ "$consumer/consumer.c" "${flags[@]}" -o cpp
    expect "$best" env LD_LIBRARY_PATH="$kind/lib" ./c
    expect "$best" env LD_LIBRARY_PATH="$kind/lib" ./cpp
}

# Clang pools constants of up to 32 bytes, and the linker keeps a pool whole.
larger_symbols() { nm --size-sort --radix=d "$1" | awk '$1 > 32'; }

# lean NAME COMPILER ARGUMENT...: a program that only boxes gets none of the library's other parts.
lean() {
    local name=$1 code
    "$2" -O2 "${warnings[@]}" "$consumer/boxing.c" "${@:3}" -o lean-"$name"
    expect 'double 1e+300' ./lean-"$name"
    lacks 'heap|slab|unicode|ascii|arrow|stream|coder|layout|msgpack|table|XXH' larger_symbols lean-"$name"
    code=$(size lean-"$name" | awk 'NR == 2 { print $1 }')
    echo "  $name: a program that only boxes has $code bytes of code and constants"
    [ "$code" -lt 65536 ] || fail "that is too much"
}

# bundled COMPILER [OPTION...] makes bundle/COMPILER, and its object file.
bundled() {
    local libraries=()
    [[ $* != *-DWV_WITH_ZSTD* ]] || libraries=(-lzstd)
    "$@" -Wall -Wextra -Werror -isystem "$headers" -c bundle/wvcodec.c \
        -o "bundle/$1.o"
    "$@" "${warnings[@]}" -static -DBUNDLED -Ibundle "$consumer/consumer.c" "bundle/$1.o" \
        "${libraries[@]}" -o "bundle/$1"
}

# runs_here COMPILER
runs_here() {
    expect "$best" "bundle/$1"
    [ "$best" != avx2 ] || expect scalar qemu-x86_64 -cpu Nehalem "bundle/$1"
}

# has_avx2 COMPILER OBJDUMP OPTION. SIMDe's portable code has no byte shuffles on 256-bit registers.
has_avx2() {
    "${@:2}" "bundle/$1.o" | grep 'vpshufb.*ymm' >/dev/null ||
        fail "the bundle has no native AVX2 with $1"
}

# bundled_with_sections COMPILER [OPTION...]
bundled_with_sections() {
    bundled "$@" -O2 -ffunction-sections -fdata-sections
    runs_here "$1"
    [ "$best" != avx2 ] || has_avx2 "$1" objdump --disassemble=classify_many
    lean "bundle-$1" "$1" -DBUNDLED -Ibundle "bundle/$1.o" -Wl,--gc-sections
}

bundled_for_musl() {
    bundled musl-gcc -O0
    runs_here musl-gcc
}

# At -Og, gcc is strictest about what must be inlined.
bundled_for_aarch64() {
    bundled aarch64-linux-gnu-gcc -Og
    expect neon qemu-aarch64 bundle/aarch64-linux-gnu-gcc
}

# It is linked, but not run. Without optimisation, the most vectors pass through the stack.
bundled_for_windows() {
    local tools=x86_64-w64-mingw32
    bundled $tools-gcc -O0
    has_avx2 $tools-gcc $tools-objdump --disassemble
    # Debian's GCC is patched to write no aligned moves, so these stand in for those of others.
    $tools-gcc -mavx2 -Isource/src -Isource/include -isystem "$headers" \
        -include avx2/vector.h -xc -c -o moves.o - \
        <<<'void spill(void) { __asm__("vmovdqa %ymm0, 32(%rsp); vmovaps (%rsp), %ymm0"); }'
    lacks 'vmov(dqa|aps|apd) .*ymm' $tools-objdump -d moves.o bundle/$tools-gcc.o
}

echo "The source archive"
quietly cmake -S "$root" -B archive -DBUILD_TESTING=OFF
quietly cmake --build archive --target package_source
mkdir source
tar -xf archive/wvcodec-*.tar.gz -C source --strip-components 1
lacks '^(build|\.git)$' ls -A source

echo "./dev demo, whose build is the static one below"
source/dev demo

echo "./dev without apt"
"$root/tests/tools/no_apt.sh"

echo "find_package and pkg-config, static and shared, from a moved prefix"
configure source/build/demo
quietly cmake --build source/build/demo
from_moved_prefix static source/build/demo
# Only its linking is new, so it is not optimised. The manual's commands build it, and keep these
# options.
configure source/build/release -DBUILD_SHARED_LIBS=ON -DCMAKE_C_FLAGS_RELEASE=-O0 -DWV_UNITY=ON \
    -DCMAKE_PREFIX_PATH="$root/build/conda/simdjson"
quietly env -C source sh -ec "$(sample sh docs/embedding.md)"
[ -s source/DIR/lib/libwvcodec.so ] || fail "the manual's commands installed no library"
rm -r source/DIR
from_moved_prefix shared source/build/release
[ -L shared/lib/libwvcodec.so.2 ] || fail "the shared library has no version"

echo "wvjson, with the system's simdjson and with 4.x"
grep -q "^simdjson_DIR.*/conda/simdjson/" source/build/release/CMakeCache.txt ||
    fail "4.x was not used"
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

echo "Each header alone"
for header in static/include/wvcodec/*.h; do
    for compiler in "gcc -xc -std=c11" "clang-19 -xc -std=c11" "g++ -xc++ -std=c++17" \
        "clang-19 -xc++ -std=c++17"; do
        $compiler "${warnings[@]}" -Istatic/include -fsyntax-only - \
            <<<"#include <wvcodec/${header##*/}>"
    done
done

echo "The README's program"
sample c README.md >readme.c
gcc -std=c11 -Wall -Wextra -Werror -Istatic/include readme.c static/lib/libwvcodec.a -o readme
expect "$(sed -n 's|.*/\* prints: \(.*\) \*/|\1|p' readme.c)" ./readme

echo "A static link"
lean archive gcc -Istatic/include static/lib/libwvcodec.a

# The Python package is the parent project that takes libzstd.
echo "FetchContent from a git URL, in a debug build without libzstd, and an install of that"
git -C source init --quiet --initial-branch main
git -C source add --all
git -C source -c user.name=test -c user.email=test@example.invalid commit --quiet -m snapshot
with_cmake fetched -DWVCODEC_GIT="file://$work/source" -DCMAKE_BUILD_TYPE=Debug \
    -DWVCODEC_ZSTD=OFF -DCMAKE_INSTALL_LIBDIR=lib -DWV_UNITY=ON
from_moved_prefix plain consumer-fetched
lacks ZSTD_ nm -u plain/lib/libwvcodec.a
lacks zstd cat plain/lib/pkgconfig/wvcodec.pc consumer-plain/CMakeCache.txt

echo "The bundle: GCC, Clang with libzstd, musl, AArch64 and mingw-w64"
source/dev bundle bundle
{
    bundled_with_sections gcc
    bundled_for_musl
    bundled_for_aarch64
} &
bundled_with_sections clang-19 -DWV_WITH_ZSTD
nm -u bundle/clang-19.o | grep ZSTD_ >/dev/null || fail "WV_WITH_ZSTD does nothing in the bundle"
bundled_for_windows
wait $!

echo "Builds that must be refused"
mkdir old-xxhash old-simde old-zstd
printf '#define ZSTD_VERSION_%s\n' 'MAJOR 1' 'MINOR 3' 'RELEASE 8' >old-zstd/zstd.h
sed -E 's/(define XXH_VERSION_MINOR +).*/\17/' "$headers/xxhash.h" >old-xxhash/xxhash.h
cp -rL "$headers/simde" old-simde
sed -i -E 's/(define SIMDE_VERSION_MINOR +).*/\16/' old-simde/simde/simde-common.h
configured() { cmake -S source -B "$(mktemp -d -p .)" -DBUILD_TESTING=OFF "$@"; }
refused 'xxhash.h was not found in' configured -DWVCODEC_XXHASH_DIR="$work/old-simde"
refused 'simde/x86/avx2.h was not found in' configured -DWVCODEC_SIMDE_DIR="$work/old-xxhash"
refused '"0.7.* needs xxHash 0.8.0' configured -DWVCODEC_XXHASH_DIR="$work/old-xxhash"
refused '"0.6.* needs SIMDe 0.7.4' configured -DWVCODEC_SIMDE_DIR="$work/old-simde"
refused '"1.3.8.* needs libzstd 1.4.0 .*libzstd-dev.*-DWVCODEC_ZSTD=OFF' \
    configured -DWVCODEC_ZSTD_DIR="$work/old-zstd"
refused 'needs xxHash 0.8.0' gcc -E -o /dev/null -Iold-xxhash bundle/wvcodec.c
refused 'needs SIMDe 0.7.4' gcc -E -o /dev/null -Iold-simde bundle/wvcodec.c
if [ "$(uname -m)" = x86_64 ]; then
    refused 'WV_BYPASS_BYTES must be' gcc -fsyntax-only -DWV_BYPASS_BYTES=1024 bundle/wvcodec.c
fi

echo "All packaging checks passed."
