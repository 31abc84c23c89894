#!/usr/bin/env bash
# Outputs that must not be lost, --append, and the terminal.
# shellcheck source=programs/wvjson/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

echo '[1e300, 5e-324]' >far.json
"$wvjson" pack far.json far.wvs
many_lines >lines.json
"$wvjson" pack lines.json lines.wvs
head -c 30000 lines.wvs >cut.wvs
echo '[1,' >in.json

# A failure leaves an older file as it was.
cp far.wvs kept.wvs
! "$wvjson" pack in.json kept.wvs 2>/dev/null || die "bad input was packed"
cmp far.wvs kept.wvs
! "$wvjson" unpack lines.wvs >/dev/full 2>/dev/null || die "a full disk went unnoticed"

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

# What drops or alters values does not replace its own input, and MessagePack is known by name.
printf '1\nbad\n' >mixed.jsonl
keeps mixed.jsonl pack --skip-bad mixed.jsonl mixed.jsonl
keeps far.wvs unpack --lenient far.wvs far.wvs
"$wvjson" pack --msgpack far.json far.msgpack
cp far.msgpack near.msgpack
keeps near.msgpack unpack --msgpack far.msgpack near.msgpack

# --append makes a file, and adds to it, keeping its mode.
for format in '' --msgpack; do
    echo 1 | "$wvjson" pack $format --append - "grown$format"
    chmod 640 "grown$format"
    "$wvjson" pack $format --append lines.json "grown$format"
    echo 2 | "$wvjson" pack $format --append - "grown$format"
    "$wvjson" unpack $format "grown$format" | cmp - <(echo 1 && cat lines.json && echo 2)
    [ "$(stat -c %a "grown$format")" = 640 ] || die "the mode changed"
    keeps "grown$format" pack $format --append in.json "grown$format"
    keeps "grown$format" pack $format --append "grown$format" "grown$format"
done
keeps cut.wvs pack --append far.json cut.wvs
grep -q 'cut.wvs: byte [0-9]*: stream ends early' message
keeps log pack --append far.json log
keeps grown pack --append --msgpack far.json grown
keeps grown--msgpack pack --append far.json grown--msgpack
keeps lines.json pack --append --msgpack far.json lines.json
keeps grown pack --append far.json
fails 'in.json:1:4: ' pack --append in.json
(ulimit -f 1 && trap '' XFSZ && keeps far.wvs pack --append lines.json far.wvs)

# Nor does it lose anything when it is killed, or runs beside others.
mkfifo slow
cp grown before
"$wvjson" pack --append slow grown &
exec 3>slow
cat lines.json >&3
kill -KILL $!
wait $! 2>/dev/null || true
exec 3>&-
cmp before grown
for i in {1..8}; do echo "$i" | "$wvjson" pack --append - shared.wvs & done
wait
"$wvjson" unpack shared.wvs | sort | cmp - <(seq 8)

# Work that takes over a second shows its progress on a terminal, and nowhere else.
cat >slowly <<END
(echo 1234; timeout 60 sh -c 'until grep -qs "MB read" seen; do sleep 0.1; done'; sleep 0.3) |
    "$wvjson" pack - slow.wvs
END
sh slowly 2>unseen &
script -qec 'sh slowly' /dev/null </dev/null >seen
wait $!
grep -qE $'MB read, [1-9][0-9]* s\r +\r$' seen || die "no progress, or it was left: $(cat -v seen)"
[ ! -s unseen ] || die "progress went to a file"

# JSON on a terminal has no control codes either.
printf '"\x7f\xc2\x9b\\u001b"' | "$wvjson" pack >codes.wvs
script -qec "'$wvjson' unpack codes.wvs" /dev/null </dev/null >seen
grep -qF '"\u007F\u009B\u001B"' seen || die "$(cat -v seen)"
