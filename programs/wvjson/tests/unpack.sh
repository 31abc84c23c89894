#!/usr/bin/env bash
# unpack, inspect, MessagePack and the command line.
# shellcheck source=programs/wvjson/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

many_lines >lines.json
"$wvjson" pack lines.json lines.wvs
"$wvjson" unpack --no-limits - back.json <lines.wvs
cmp lines.json back.json

cat lines.wvs "$golden/empty.wvs" lines.wvs >twice.wvs
"$wvjson" unpack twice.wvs | cmp - <(cat lines.json lines.json)

head -c $(($(wc -c <lines.wvs) / 2)) lines.wvs >cut.wvs
fails 'cut.wvs: byte [0-9]+: the stream is cut off.*repack --salvage' unpack cut.wvs
cat lines.wvs lines.json >tail.wvs
fails "tail.wvs: byte $(wc -c <lines.wvs): these bytes do not begin a stream" inspect tail.wvs
fails 'byte 0: these bytes do not begin a stream' unpack lines.json
"$wvjson" unpack /dev/null | cmp - /dev/null
fails 'Is a directory' unpack .
fails 'byte 0: .*newer format' unpack "$golden/invalid-version-255.wvs"
fails 'byte 5: .*max_values.*--no-limits' unpack "$golden/invalid-huge-count.wvs"

# ---- What JSON has no form for ----

fails 'value 4: JSON has no form for the type undef; --lenient' unpack "$golden/kinds.wvs"
fails 'a key that is not a string; --lenient' unpack "$golden/maps.wvs"
fails 'NaN or infinity; --lenient' unpack "$golden/doubles.wvs"
for name in kinds maps doubles standard strings; do
    "$wvjson" unpack --lenient "$golden/$name.wvs" >lenient.json
    "$wvjson" pack lenient.json | "$wvjson" unpack --lenient >again.json
    [ "$(wc -l <again.json)" = "$(wc -l <lenient.json)" ] || die "$name is not JSON"
done

# The refusal names the path, and only whole lines come before it, however long the bad one is.
printf '[1]\n{"a":[0,{"b\\u001b c":NaN}]}' | "$wvjson" pack >nan.wvs
fails 'nan.wvs: value 2, at \.a\[1\]\["b\\x1b c"\]: JSON has' unpack nan.wvs
[ "$("$wvjson" unpack nan.wvs 2>/dev/null)" = '[1]' ] || die "half a line was printed"
long_line() {
    printf [
    head -n 350 < <(yes "\"$(printf %100000s '')\",") | tr -d '\n'
    echo "$1]"
}
(long_line 1 && long_line NaN) | "$wvjson" pack >long.wvs
! "$wvjson" unpack long.wvs >half.json 2>/dev/null || die "NaN was printed"
long_line 1 | cmp - half.json

# ---- MessagePack ----

echo '{"a":[1,-2,0.5,null]} "b"' | "$wvjson" pack --msgpack |
    cmp - <(printf '\x81\xa1a\x94\x01\xfe\xcb\x3f\xe0\0\0\0\0\0\0\xc0\xa1b')
(cat lines.json && echo '[123456789012345678901234567890,0.12345678901234567891]' &&
    head -c 1000000 /dev/zero | tr '\0' x | sed 's/.*/"&"\n/') >all.json
"$wvjson" pack --msgpack all.json | "$wvjson" unpack --msgpack | cmp - all.json
printf '\x93\xc4\x02\x01\xfe\xa2\xffa\x81\x07\xd6\xff\0\0\0\x01' >other.mp
fails 'value 1, at \.\[0\]: JSON has no form for the type bytes' unpack --msgpack other.mp
"$wvjson" unpack --msgpack --lenient other.mp |
    cmp - <(printf '%s\n' '["<bytes 01FE>","\\xFFa",{"7":"1970-01-01T00:00:01Z"}]')
printf '\xa2\xffa' >bad.mp
fails 'not UTF-8; --lenient' unpack --msgpack bad.mp
printf '\x01\x92\x01' >bad.mp
fails 'bad.mp: byte 1: .*bytes end' unpack --msgpack bad.mp
printf '\x01\x02\xc1' >bad.mp
fails 'bad.mp: byte 2: .*C1' unpack --msgpack bad.mp
fails 'this is a stream' unpack --msgpack lines.wvs

# ---- inspect ----

"$wvjson" inspect twice.wvs >table
grep -q "$(wc -c <twice.wvs) bytes, 80000 top-level values" table || die "$(cat table)"
"$wvjson" inspect "$golden/kinds.wvs" | grep -cE '^  [a-z]+ +[1-9]' | grep -qx 8

# Here one field has all the ints, which the decoder counts by itself.
head -n 1000 lines.json | "$wvjson" pack | "$wvjson" inspect >table
ints=$(awk '$1 == "ints" { print $2 }' table)
grep -qE "^ +$ints .*% #+ +\.id: int$" table || die "$(cat table)"
grep -qE '% #{24} \.name: string$' table || die "$(cat table)"

# A field's stored bytes stand beside those that it has without compression.
"$wvjson" pack --no-compression lines.json plain.wvs
"$wvjson" inspect plain.wvs | awk '/ \.name: / { exit $1 != $2 }'
"$wvjson" repack plain.wvs squeezed.wvs
"$wvjson" inspect squeezed.wvs | awk '/ \.name: / { exit $1 >= $2 }'
"$wvjson" repack --no-compression squeezed.wvs -o again.wvs
cmp plain.wvs again.wvs

# Even fields that share a column have rows of their own.
printf '{"a":[1,"x",null],"7":{"b\\n":2.5}}' | "$wvjson" pack | "$wvjson" inspect >table
for row in '.: hash' '.a: array' '.a[]: nil, string, int' '.*: hash' '.*["b\x0a"]: double'; do
    grep -qF " $row" table || die "no row $row: $(cat table)"
done

# The fields and the framing are the whole stream.
for stream in twice.wvs "$golden"/[!i]*.wvs "$golden/ints.wvs"; do
    sum=$("$wvjson" inspect "$stream" |
        awk '$1 == "framing" { sum += $2 } $1 ~ /^[0-9]+$/ { sum += $1 } END { print sum }')
    [ "$sum" = "$(wc -c <"$stream")" ] || die "$stream: the rows add up to $sum"
done

# ---- The command line ----

"$wvjson" --version | grep -qxE 'wvjson [0-9]+\.[0-9]+\.[0-9]+'
for command in pack unpack inspect repack; do
    "$wvjson" $command --help >help
    grep -q "^  wvjson $command " help || die "$command has no example"
    while read -r flag; do
        grep -qF -- "${flag//-/\\-}" "$here/../wvjson.1" || die "the man page lacks $flag"
    done < <(grep -oE '^  --[a-z-]+' help)
done
for mistake in '' frobnicate 'pack --lenient' 'inspect --msgpack' 'pack -x' 'pack a b c' \
    'pack -o' 'pack -o a -o b' repack 'repack a b c' 'repack --salvage a'; do
    status=0
    # shellcheck disable=SC2086
    "$wvjson" $mistake 2>message </dev/null || status=$?
    [ $status = 2 ] || die "wvjson $mistake: status $status"
done
