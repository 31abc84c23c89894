#!/usr/bin/env bash
# Breaks each rule of tools/include_order.py in a small tree.
set -euo pipefail
check=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)/tools/include_order.py
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

mkdir -p docs include/wvcodec src/{heap,arrow,stream} programs/tool python tests
touch include/wvcodec/a.h src/{heap,arrow,stream}/a.h tests/test.h
cat >docs/architecture.md <<'END'
```
include/wvcodec/           the interface
src/heap/                  not src/stream/
src/arrow/  src/stream/    formats
programs/tool/  python/    users
```
END
printf '#include %s\n' '"heap/a.h"' '"stream/a.h"' '<wvcodec/a.h>' '<stdio.h>' >src/stream/good.c
"$check" .

refused() {
    local said
    if said=$("$check" . 2>&1) || [[ $said != *"$1"* ]]; then
        echo "The check of includes should fail with \"$1\". It said: $said" >&2
        exit 1
    fi
}

# spoiled FOLDER HEADER MESSAGE
spoiled() {
    echo "#  include $2" >"$1/bad.c"
    refused "$3"
    rm "$1/bad.c"
}

spoiled src/heap '"arrow/a.h"' 'src/heap/bad.c:1: includes arrow/a.h, but src/arrow/ comes after'
spoiled src '<heap/a.h>' 'src/bad.c: it lies in no folder'
spoiled src/arrow '<stdio.h> /* heap->hosted */' 'only src/heap/ may ask what a host keeps'
spoiled src/stream '"arrow/a.h"' 'do not know each other'
spoiled src/arrow '"../stream/a.h"' 'do not know each other'
spoiled src/heap '"test.h"' 'tests/ is not on the list'
spoiled src/heap '"lost.h"' 'not in the tree'
spoiled programs/tool '"heap/a.h"' 'only the public headers'
spoiled python '"../src/heap/a.h"' 'only the public headers'
spoiled include/wvcodec '"heap/a.h"' 'only the public headers'
mv src/arrow src/renamed
refused 'src/renamed/ is not on the list'
refused 'there is no src/arrow/'
