#!/usr/bin/env bash
# usage: test.sh WVJSON
set -euo pipefail
wvjson=$(realpath "$1")
golden=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../../tests/stream/golden")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

die() {
    echo "$@"
    exit 1
}

# comes_back INPUT [OUTPUT], with backslash escapes as for printf's %b
comes_back() {
    local got
    got=$(printf '%b' "$1" | "$wvjson" pack | "$wvjson" unpack)
    [ "$got" = "$(printf '%b' "${2-$1}")" ] || die "$1 came back as $got"
}

# fails PATTERN COMMAND INPUT
fails() {
    local status=0
    "$wvjson" "$2" "$3" out 2>message || status=$?
    [ $status = 1 ] || die "$1: status $status"
    grep -qE "$1" message || die "no match for $1: $(cat message)"
    [ -z "$(find . -name 'out*')" ] || die "$1: an output file was left"
}

refuses_json() {
    printf '%b' "$2" >in.json
    fails "in.json:$1" pack in.json
}

comes_back '{"b":[1,3.0,-0.0,0.1,null,true],"a":{"":"é\\u0000\\n\\"[\\\\"}}'
comes_back '[9223372036854775807,-9223372036854775808,140737488355328]'
comes_back '[-0,"-0",-0e0,10,-0]' '[-0.0,"-0",-0.0,10,-0.0]'
comes_back '\xEF\xBB\xBF{\r\n "a": [\r\n\r\n1]\r\n}\r\n' '{"a":[1]}'
comes_back '1\n\n"two"\r\n[3]\nnull' '1\n"two"\n[3]\nnull'
comes_back ''

# Extreme doubles may be spelled otherwise, but give the same stream again.
echo '[1e300, 5e-324, 1.7976931348623157e308, 1e22, 0e-999]' >far.json
"$wvjson" pack far.json far.wvs
"$wvjson" unpack far.wvs | "$wvjson" pack | cmp - far.wvs

# Several blocks, and several reads.
seq 40000 | awk '{ printf "{\"id\":%d,\"name\":\"n%d\"}\n", $1, $1 * 7919 % 10007 }' >lines.json
"$wvjson" pack lines.json lines.wvs
"$wvjson" unpack - back.json <lines.wvs
cmp lines.json back.json
"$wvjson" inspect lines.wvs >table
grep -q "$(wc -c <lines.wvs) bytes, 40000 top-level values" table || die "$(cat table)"
"$wvjson" inspect "$golden/kinds.wvs" | grep -cE '^  [a-z]+ +[1-9]' | grep -qx 8

refuses_json '3:4: ' '1\n[1,\n 2,,]'
refuses_json '2:3: end of file expected' '1\n2 3\n'
refuses_json '1:7: unexpected newline' '{"a":"b\n{"a":1}\n'
refuses_json '1:21: too big integer' '[18446744073709551616]'
refuses_json '1:6: real number overflow' '[1e400]'
refuses_json '1:6: too small' '["é",1e-400]'
refuses_json '1:4: invalid token' '[NaN]'
refuses_json '1:10: duplicate object key' '{"a":1,"a":2}'
refuses_json '1:[0-9]+: unable to decode byte 0xff' '["\xFF"]'
refuses_json '1:1: this is UTF-16' '\xFF\xFE1\x00'
refuses_json '1' '[1\x00]'
refuses_json '2: .*nested more than 256' "1\n$(printf '[%.0s' {1..257})$(printf ']%.0s' {1..257})"
fails 'missing: No such file' pack missing
fails 'Is a directory' pack .
fails 'Is a directory' unpack .

head -c 30000 lines.wvs >cut.wvs
fails 'cut.wvs: byte [0-9]+: stream ends early' unpack cut.wvs
cat lines.wvs lines.wvs >twice.wvs
fails "twice.wvs: byte $(wc -c <lines.wvs): stream is corrupt" inspect twice.wvs
fails 'byte 0: not a wvcodec stream' unpack lines.json
fails 'newer version' unpack "$golden/invalid-version-255.wvs"
fails 'byte 5: limit exceeded' unpack "$golden/invalid-huge-count.wvs"
fails 'value 4: JSON has no form for the type undef' unpack "$golden/kinds.wvs"
fails 'a key that is not a string' unpack "$golden/maps.wvs"
fails 'NaN or infinity' unpack "$golden/doubles.wvs"

# A failure leaves an older file as it was.
cp far.wvs kept.wvs
! "$wvjson" pack in.json kept.wvs 2>/dev/null || die "bad input was packed"
cmp far.wvs kept.wvs
! "$wvjson" unpack lines.wvs >/dev/full 2>/dev/null || die "a full disk went unnoticed"
! "$wvjson" frobnicate 2>/dev/null || die "an unknown command was accepted"

# keeps FILE ARGUMENT...: the command fails, and leaves the file as it was
keeps() {
    local status=0
    cp "$1" before
    "$wvjson" "${@:2}" 2>message || status=$?
    [ $status = 1 ] || die "${*:2}: status $status" >&2
    cmp before "$1" >&2
}

# A pattern with two matches names the second as the output.
keeps kept.wvs inspect far.wvs kept.wvs
grep -q -- --force message
keeps kept.wvs unpack far.wvs kept.wvs
keeps kept.wvs inspect kept.wvs kept.wvs
keeps cut.wvs unpack far.wvs cut.wvs
for name in b.json b.jsonl b.ndjson B.JSON; do
    echo 1 >$name
    keeps $name pack far.json $name
done
ln -s b.json link
keeps b.json pack far.json link
"$wvjson" pack --force far.json link
cmp far.wvs b.json
[ -L link ] || die "a link was replaced"
"$wvjson" unpack far.wvs kept.wvs --force
"$wvjson" unpack far.wvs | cmp - kept.wvs

# Converting in place, and replacing an older output, need no flag.
cp lines.json place.json
"$wvjson" pack place.json ./place.json
cmp lines.wvs place.json
"$wvjson" unpack place.json place.json
cmp lines.json place.json
"$wvjson" pack lines.json kept.wvs
"$wvjson" pack far.json kept.wvs
cmp far.wvs kept.wvs
"$wvjson" unpack lines.wvs b.jsonl
cmp lines.json b.jsonl
mkdir deep
ln -s ../made.wvs deep/dangling
"$wvjson" pack far.json deep/dangling
cmp far.wvs made.wvs
ln -s loop loop
keeps far.json pack far.json loop

# Descriptors are used as the shell set them up.
echo 7 | "$wvjson" pack /dev/stdin seven.wvs
echo first >log
"$wvjson" unpack seven.wvs /dev/stdout >>log
"$wvjson" unpack seven.wvs /dev/fd/5 5>>log
[ "$(cat log)" = $'first\n7\n7' ] || die "the log is now $(cat log)"
keeps kept.wvs pack - kept.wvs <&-
keeps kept.wvs pack /dev/stdin kept.wvs <&-
keeps seven.wvs unpack seven.wvs /dev/fd/3 3>&-
keeps seven.wvs unpack seven.wvs >&-
# shellcheck disable=SC2094
keeps seven.wvs unpack seven.wvs >>seven.wvs

# Names and contents reach the terminal as text.
fails 'a\\x1b\[2J\\u009b: No such file' pack $'a\e[2J\xC2\x9B'
cp seven.wvs $'a\e.wvs'
"$wvjson" inspect $'a\e.wvs' | grep -cF 'a\x1b.wvs: ' >/dev/null
