# shellcheck shell=bash
# What the tests share. Sourced by a script whose first argument is the program to test.
set -euo pipefail
wvjson=$(realpath "$1")
here=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
export golden=$here/../../../tests/stream/golden
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "$0: line $LINENO failed"' ERR
cd "$work"

die() {
    echo "$@"
    exit 1
}

# Enough for several reads. Three times as many fill a block.
many_lines() {
    seq 40000 | awk '{ printf "{\"id\":%d,\"name\":\"n%d\"}\n", $1, $1 * 7919 % 10007 }'
}

# gives FLAGS INPUT OUTPUT [PATTERN...]: pack with the flags, then unpack, gives the output, and a
# message for each pattern. The texts have backslash escapes as for printf's %b.
gives() {
    local flags got pattern
    read -ra flags <<<"$1"
    got=$(printf '%b' "$2" | "$wvjson" pack "${flags[@]}" 2>message | "$wvjson" unpack --lenient) ||
        die "$2: $(cat message)"
    [ "$got" = "$(printf '%b' "$3")" ] || die "$2 came back as $got"
    [ "$(wc -l <message)" = $(($# - 3)) ] || die "$2: other messages: $(cat message)"
    for pattern in "${@:4}"; do
        grep -qE -- "$pattern" message || die "$2: no match for $pattern: $(cat message)"
    done
}

# comes_back INPUT [OUTPUT]
comes_back() { gives '' "$1" "${2-$1}"; }

# keeps FILE ARGUMENT...: the command fails, and leaves the file as it was
keeps() {
    local status=0
    cp "$1" before
    "$wvjson" "${@:2}" 2>message || status=$?
    [ $status = 1 ] || die "${*:2}: status $status" >&2
    cmp before "$1" >&2
}

# says PATTERN: the last command's message matches
says() { grep -qE -- "$1" message || die "no match for $1: $(cat message)"; }

# has_rows FILE COUNT
has_rows() {
    "$wvjson" inspect "$1" >report
    local rows
    rows=$(sed -nE 's/.* ([0-9]+) top-level value.*/\1/p; s/^It has ([0-9]+) row.*/\1/p' report)
    [ "${rows##*$'\n'}" = "$2" ] || die "$1 has not $2 rows: $(cat report)"
}

# fails PATTERN ARGUMENT...: with an output added, the command fails and leaves none
fails() {
    local status=0
    "$wvjson" "${@:2}" -o out 2>message || status=$?
    [ $status = 1 ] || die "$1: status $status"
    says "$1"
    [ -z "$(find . -name 'out*')" ] || die "$1: an output file was left"
}
