#!/usr/bin/env bash
# repack, and --salvage.
# shellcheck source=programs/wvjson/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

seq 20 >numbers.json
"$wvjson" pack numbers.json compact.wvs
for i in {1..20}; do echo "$i" | "$wvjson" pack --append - log.wvs; done
cp log.wvs appended.wvs

"$wvjson" repack log.wvs copy.wvs
cmp compact.wvs copy.wvs
cmp appended.wvs log.wvs
"$wvjson" repack - <log.wvs | cmp - compact.wvs
keeps copy.wvs repack log.wvs copy.wvs
says 'name it with -o'
"$wvjson" repack -o copy.wvs log.wvs
chmod 640 log.wvs
"$wvjson" repack log.wvs
cmp compact.wvs log.wvs
[ "$(stat -c %a log.wvs)" = 640 ] || die "the mode changed"
keeps numbers.json repack numbers.json
fails 'missing: No such file' repack missing

# What format 1 stored comes out as the same values.
for old in "$golden"/[!i]*.wvs; do
    cmp -s -n 5 "$old" "$golden/example.wvs" || continue
    "$wvjson" repack "$old" -o new.wvs
    cmp <("$wvjson" unpack --lenient "$old") <("$wvjson" unpack --lenient new.wvs)
    cmp -n 5 new.wvs compact.wvs
done

# An unfinished append is no damage.
(cat appended.wvs && printf '\xC1\xB4\x9D\xE8\x02\xB1') >log.wvs
"$wvjson" inspect log.wvs | grep -c 'pending append of 6 bytes' >/dev/null
"$wvjson" repack log.wvs
cmp compact.wvs log.wvs

# Each append here is as long as the others. The column of the fifth is spoiled, and the last is cut.
each=$(($(wc -c <appended.wvs) / 20))
head -c -25 appended.wvs >damaged.wvs
printf X | dd of=damaged.wvs bs=1 seek=$((4 * each + 14)) conv=notrunc status=none
keeps damaged.wvs repack damaged.wvs
says 'repack --salvage'
keeps damaged.wvs repack --salvage --force damaged.wvs ./damaged.wvs
says 'never replaces'
"$wvjson" repack --salvage damaged.wvs saved.wvs 2>message
"$wvjson" unpack saved.wvs | cmp - <(seq 4 && seq 6 19)
says "byte $((4 * each + 5)): warning: the block is damaged.*dropped [0-9]+ bytes"
says 'in 2 places, and kept the rest'
"$wvjson" repack --salvage - < <(cat damaged.wvs) -o - 2>/dev/null | cmp - saved.wvs
fails 'no block in it is intact' repack --salvage numbers.json

# Within one stream, the blocks on both sides of the damage are kept.
seq 15000 | awk -v zeros="$(printf ',0%.0s' {1..97})" '{ print "[" $1 "," $1 * $1 % 10007 zeros "]" }' \
    >blocks.json
"$wvjson" pack blocks.json blocks.wvs
dd if=/dev/zero of=blocks.wvs bs=100 count=1 seek=$(($(wc -c <blocks.wvs) / 200)) conv=notrunc \
    status=none
"$wvjson" repack --salvage blocks.wvs -o saved.wvs 2>message
says 'in 1 place,'
"$wvjson" unpack saved.wvs | diff blocks.json - >changes || true
[[ $(grep -v '^<' changes) =~ ^[0-9]+,[0-9]+d[1-9][0-9]*$ ]] || die "$(grep -v '^<' changes)"
[ "$(wc -l <changes)" -lt 6000 ] || die "more than a block was dropped"
