#!/usr/bin/env bash
# The file layer under strace: a kill and a failure at each system call, and the order of syncs.
# shellcheck source=programs/wvjson/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# ---- Files to start from ----

seq 3 >few.json
echo '[4] [5]' >other.json
echo '[6,7]' >array.json
# Too many bytes for a writer to hold in memory.
head -c 1200000 /dev/urandom | base64 -w 4000 | sed 's/.*/"&"/' >large.json
"$wvjson" pack few.json log.start
"$wvjson" pack --append other.json log.start
(cat log.start && printf '\xC1\xB4\x9D\xE8\x02' && head -c 90 large.json) >pending.start
cp "$golden/example.wvs" old.start
"$wvjson" pack --msgpack few.json msgpack.start

# begin START: makes place/file, and nothing else there
begin() {
    rm -rf place
    mkdir place
    [ "$1" = none ] || install -m 640 "$1.start" place/file
}

# Prints the rows in place/file, or that there is no such file.
rows() {
    if [ -e place/file ]; then
        "$wvjson" unpack --lenient "${format[@]}" place/file
        stat -c %a place/file
    else
        echo none
    fi
}

# traced STRACE-ARGUMENT...: runs `command`, and sets `status`
traced() {
    status=0
    { strace -qq -o trace "$@" "$wvjson" "${command[@]}" || status=$?; } 2>message
}

# Prints each call from the first use of the file on, as its name and its number among those of that
# name. The calls left out cannot report a failure.
calls() {
    awk -F '(' '{ seen[$1]++ }
        NR > 1 && /place/ { has_begun = 1 }
        has_begun && $1 !~ /^(brk|getpid|exit_group)$/ { print $1, seen[$1] }' trace
}

# ---- A fault at each call ----

# after FAULT NAME NUMBER
after() {
    local what="${command[*]}, with $1 at $2 $3" names
    begin "$start"
    traced -e "inject=$2:$1:when=$3"
    case $1:$status in
    signal=KILL:137 | error=EIO:0) ;;
    error=EIO:1) [ -s message ] || die "$what: no message" ;;
    *) die "$what: status $status" ;;
    esac
    [[ $1 = signal=* ]] || grep -q INJECTED trace || die "$what: nothing was injected"
    rows >now || die "$what: the file does not read"
    if ! cmp -s now new; then
        cmp -s now old || die "$what: neither the old rows nor the new"
        [ $status != 0 ] || die "$what: success, and the old rows"
    elif [ $status = 1 ] && ! cmp -s old new; then
        # Once the file has its name, a failure to sync the folder cannot be undone.
        grep -B 1 INJECTED trace | tr -d '\n' | grep -qE '^(link|rename)at.*= 0fsync' ||
            die "$what: failure, and the new rows"
    fi
    names=$(ls -A place)
    [[ $names = file || $names = '' || $1:$2 = signal=KILL:renameat* ]] || die "$what: left $names"
    "$wvjson" pack --append "${format[@]}" few.json place/file || die "$what: no later append"
    faults=$((faults + 1))
}

# survives START ARGUMENT...
survives() {
    local name number
    start=$1 command=("${@:2}") format=()
    [ "$start" != msgpack ] || format=(--msgpack)
    begin "$start"
    rows >old
    traced
    [ $status = 0 ] || die "${command[*]}: $(cat message)"
    rows >new
    calls >list
    grep -q sync list || die "${command[*]}: no sync among $(cat list)"
    while read -r name number; do
        after signal=KILL "$name" "$number"
        after error=EIO "$name" "$number"
    done <list
}

faults=0
survives none pack few.json place/file
survives log pack few.json place/file
survives none pack --append few.json place/file
survives log pack --append array.json few.json -o place/file
survives old pack --append few.json place/file
survives pending pack --append large.json place/file
survives msgpack pack --append --msgpack few.json place/file
survives pending repack place/file

# ---- The order of syncs ----

# changes START EXPECTED ARGUMENT...: the calls that change the disk are these, in this order
changes() {
    local got
    begin "$1"
    command=("${@:3}")
    traced -y -x -e trace=pwrite64,ftruncate,fsync,fdatasync,linkat,renameat,renameat2,flock
    got=$(sed -E 's/^pwrite64.*"\\xc1\\xb4\\x9d\\xe8", 4,.*/pending/
        s/^pwrite64.*"\\x89\\x57\\x56\\x53", 4,.*/mark/
        s/^f(data)?sync.*\/place>.*/sync-folder/
        s/^f(data)?sync.*/sync/
        s/^flock.*LOCK_UN.*/unlock/
        s/^(p|f)?(write|truncate|lock|link|rename).*/\2/' trace | uniq | xargs)
    [ "$status $got" = "0 $2" ] || die "${command[*]}: $got"
}

append='pending write sync sync-folder mark sync unlock'
changes none 'write sync link sync-folder' pack few.json place/file
changes log 'lock write sync link rename sync-folder unlock' pack few.json place/file
changes log 'lock write sync link rename sync-folder unlock' repack place/file
changes log "lock $append" pack --append few.json place/file
changes pending "lock truncate sync $append" pack --append few.json place/file

# ---- A file that is replaced while its name is looked up ----

# The system then reports the old file, with no links. On x86-64 their count ends at byte 24.
command=(pack --append other.json place/file)
if [ "$(uname -m)" = x86_64 ]; then
    begin log
    traced -e trace=newfstatat
    number=$(grep -n 'AT_FDCWD, "place/file"' trace | tail -n 1 | cut -d : -f 1)
    begin log
    traced -e "inject=newfstatat:poke_exit=@arg3=$(printf '00%.0s' {1..24}):when=$number"
    got=$("$wvjson" unpack place/file | xargs)
    [ "$status $got" = '0 1 2 3 [4] [5] [4] [5]' ] || die "after a replacement, the file has $got"
fi

# ---- An append does not depend on the appends before it ----

command=(pack --append few.json place/file)
for _ in {1..12}; do cat log.start log.start >twice && mv twice log.start; done
for start in none log; do
    begin $start
    # This one walks the joined file, and leaves a trailer that is in its right place.
    "$wvjson" "${command[@]}"
    traced -e trace=%desc -P place/file
    grep -c . trace >"$start.calls"
    awk '/^p?read/ { sum += $NF } END { exit sum > 70000 }' trace || die "it read the whole file"
done
[ $(($(cat log.calls) - $(cat none.calls))) -le 1 ] || die "a long log takes more calls"

# ---- A system with no unnamed files ----

start=log command=(pack few.json place/file) format=()
begin log
traced -e trace=openat
number=$(grep -n O_TMPFILE trace | cut -d : -f 1)
begin log
traced -e "inject=openat:error=EOPNOTSUPP:when=$number"
[ "$status $(ls -A place) $(rows | xargs)" = '0 file 1 2 3 640' ] || die "$(cat message; ls -A place)"

echo "The file survived $faults faults."
