#!/usr/bin/env bash
# usage: test.sh DEMO
set -euo pipefail
demo=$1
sample=$(dirname "${BASH_SOURCE[0]}")/sample.json
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# expect STATUS PATTERN FILE
expect() {
    local status=0
    "$demo" "$3" >"$work/out" 2>&1 || status=$?
    if [ $status != "$1" ] || ! grep -qE "$2" "$work/out"; then
        echo "$3: status $status, or no line matches \"$2\":"
        cat "$work/out"
        exit 1
    fi
}

expect 0 'stream.*verified' "$sample"
expect 0 'MessagePack +[1-9].*verified' "$sample"
expect 1 'missing.json: No such file' "$work/missing.json"
expect 1 'Is a directory' "$work"
printf '[1,\n 2,,]' >"$work/bad.json"
expect 1 'bad.json:2:4: ' "$work/bad.json"
printf '[18446744073709551616]' >"$work/huge.json"
expect 0 'object +1 ' "$work/huge.json"
printf '\xEF\xBB\xBF[9223372036854775807, -0.0, "a\\u0000b"]' >"$work/edges.json"
expect 0 'object +1 ' "$work/edges.json"
printf '{"a":1}\n{"a":2.5}\n' >"$work/lines.jsonl"
expect 0 ' 2 leaves' "$work/lines.jsonl"
expect 1 'no JSON' /dev/null
printf '{}' >"$work/empty.json"
expect 0 ' 0 leaves' "$work/empty.json"
