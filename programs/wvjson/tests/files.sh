#!/usr/bin/env bash
# Outputs that must not be lost, --append, and the terminal.
# shellcheck source=programs/wvjson/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

echo '[1e300, 5e-324]' >far.json
"$wvjson" pack far.json far.wvs
many_lines >lines.json
"$wvjson" pack lines.json lines.wvs
head -c $(($(wc -c <lines.wvs) / 2)) lines.wvs >cut.wvs
echo '[1,' >in.json

# A failure leaves an older file as it was.
cp far.wvs kept.wvs
! "$wvjson" pack in.json kept.wvs 2>/dev/null || die "bad input was packed"
cmp far.wvs kept.wvs
! "$wvjson" unpack lines.wvs >/dev/full 2>/dev/null || die "a full disk went unnoticed"

# A pattern with two matches names the second as the output. Its contents decide, not its name.
cp kept.wvs stream.json
for name in kept.wvs cut.wvs stream.json; do
    keeps $name unpack far.wvs $name
    says "$name: this is not JSON, .* with -o"
done
for name in b.json b.log b.wvs b; do
    echo 1 >$name
    keeps $name pack far.json $name
    says "$name: this is not a stream, .* with -o"
    keeps $name pack --msgpack far.json $name
    "$wvjson" unpack far.wvs $name
done
echo 'Dear diary' >notes.json
keeps notes.json unpack far.wvs notes.json
"$wvjson" pack lines.json stream.json
cmp lines.wvs stream.json
: >blank.json
"$wvjson" pack far.json blank.json
cmp far.wvs blank.json

# With -o, every name is an input. One bad input leaves no output.
echo '{"n":1}' >a.log
echo '{"n":2}' >b.log
"$wvjson" pack -o notes.json a.log b.log - far.json far.json <<<3
"$wvjson" unpack notes.json far.wvs --output=all
printf '%s\n' '{"n":1}' '{"n":2}' 3 '[1e300,5e-324]'{,,} | cmp - all
has_rows notes.json 7
fails 'in.json:1:4: ' pack a.log in.json b.log
fails 'cut.wvs: byte' unpack far.wvs cut.wvs

# inspect writes a file only with -o, and goes on after a bad input.
"$wvjson" inspect far.wvs kept.wvs | grep -c intact | grep -qx 2
cmp far.wvs kept.wvs
keeps kept.wvs inspect cut.wvs kept.wvs >report
grep -q '^kept.wvs: .* intact' report
keeps kept.wvs inspect -o kept.wvs far.wvs
"$wvjson" inspect -o report far.wvs
grep -q '^far.wvs: .* intact' report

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
"$wvjson" pack lines.json -o kept.wvs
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

"$wvjson" pack far.json "$(printf %0255d 0)"
cmp far.wvs "$(printf %0255d 0)"
# dd leaves the pipe non-blocking.
(sleep 0.2 && cat lines.json) | (dd iflag=nonblock count=0 status=none && "$wvjson" pack) |
    cmp - lines.wvs

# Names and contents reach the terminal as text.
fails 'a\\x1b\[2J\\u009b: No such file' pack $'a\e[2J\xC2\x9B'
fails 'a\\u202e\\u2066b: No such file' pack $'a\xE2\x80\xAE\xE2\x81\xA6b'
echo '{"a\u202eb":1}' | "$wvjson" pack | "$wvjson" inspect | grep -cF '["a\u202eb"]' >/dev/null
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
grep -q 'cut.wvs: byte [0-9]*: the stream is cut off.*repack --salvage' message
keeps log pack --append far.json log
keeps grown pack --append --msgpack far.json grown
keeps grown--msgpack pack --append far.json grown--msgpack
keeps lines.json pack --append --msgpack far.json lines.json
keeps grown pack --append far.json
fails 'in.json:1:4: ' pack --append in.json
(ulimit -f 1 && trap '' XFSZ && keeps far.wvs pack --append lines.json far.wvs)

# A lone array's items are the rows, except in what is plainly a log.
echo '[1,2,3]' | tee row.json row.jsonl row.NDJSON | "$wvjson" pack --append - rows.wvs
has_rows rows.wvs 1
"$wvjson" pack --append row.jsonl rows.wvs
"$wvjson" pack --append row.NDJSON rows.wvs
has_rows rows.wvs 3
"$wvjson" pack --append row.json rows.wvs
has_rows rows.wvs 6
echo '[[1,2,3]]' | "$wvjson" pack --items - rows.wvs
has_rows rows.wvs 1
"$wvjson" pack - rows.wvs <row.jsonl
has_rows rows.wvs 3

# --append loses nothing when it is killed, or runs beside others.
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
