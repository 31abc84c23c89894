#!/usr/bin/env bash
# gzip and zstd, in and out, against their own programs.
# shellcheck source=programs/wvjson/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

many_lines >lines.json
"$wvjson" pack lines.json lines.wvs

for pair in gzip:gz zstd:zst; do
    tool=${pair%:*} ending=${pair#*:}

    # Input is known by its contents, in a file or a pipe, and may have several members.
    $tool -c lines.json >unnamed
    "$wvjson" pack unnamed | cmp - lines.wvs
    cat unnamed unnamed | "$wvjson" pack | "$wvjson" unpack | cmp - <(cat lines.json lines.json)
    $tool -c lines.wvs | "$wvjson" unpack | cmp - lines.json
    $tool -c </dev/null | "$wvjson" pack | "$wvjson" unpack | cmp - /dev/null
    printf '\xEF\xBB\xBF"é"' | iconv -f UTF-8 -t UTF-16LE | $tool | "$wvjson" pack |
        "$wvjson" unpack | cmp - <(echo '"é"')
    echo '[1,2]' | $tool >"row.jsonl.$ending"
    "$wvjson" pack "row.jsonl.$ending" row.wvs
    has_rows row.wvs 1

    # Damage is never a bad line that could be skipped.
    size=$(wc -c <unnamed)
    for flag in '' --skip-bad; do
        for kept in $((size / 2)) $((size - 1)); do
            head -c "$kept" unnamed >short
            fails "the $tool data is cut off" pack $flag short
        done
        for at in $((size / 2)) $((size - 3)); do
            cp unnamed flipped
            printf '\x55\xAA' | dd of=flipped bs=1 seek="$at" conv=notrunc status=none
            fails "the $tool data is damaged" pack $flag flipped
        done
        cat unnamed lines.json >followed
        fails "the $tool data is damaged" pack $flag followed
    done

    # JSON is compressed as its name says, and such a name is never given to a stream.
    for _ in new replaced; do
        "$wvjson" unpack lines.wvs "back.json.$ending"
        $tool -dc "back.json.$ending" | cmp - lines.json
    done
    "$wvjson" pack --msgpack lines.json "packed.$ending"
    $tool -dc "packed.$ending" | cmp - <("$wvjson" pack --msgpack lines.json)
    keeps "packed.$ending" pack --msgpack --append lines.json "packed.$ending"
    says 'does not add to compressed files'
    "$wvjson" unpack /dev/null "none.$ending"
    $tool -dc "none.$ending" | cmp - /dev/null
    keeps "back.json.$ending" pack lines.json "back.json.$ending"
    keeps "back.json.$ending" pack -o "back.json.$ending" lines.json
    says 'must not end in .gz or .zst'
    for command in pack 'pack --append' repack; do
        # shellcheck disable=SC2086
        keeps lines.wvs $command /dev/null "new.wvs.$ending"
        [ ! -e "new.wvs.$ending" ] || die "$command made a stream named .$ending"
    done
done

# Other compressors are named, and none of their bytes are taken for records.
for pair in 'xz:\xFD7zXZ' bzip2:BZh9 'zip:PK\x03\x04' 'lz4:\x04"M\x18'; do
    printf '%b\n7\n' "${pair#*:}" >other
    fails "other: this is ${pair%:*}, " pack --skip-bad other
done
