# shellcheck shell=bash
# What each of ./dev's tasks needs, and how to get it on Debian. Sourced; `root` is the checkout.
: "${root:?}"

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Shows a command's output only if it fails.
quietly() {
    local log
    log=$("$@" 2>&1) || {
        echo "$log" >&2
        return 1
    }
}

# Installs those of the given packages that are missing.
need() {
    local package missing=()
    if ! command -v apt-get >/dev/null; then
        echo "No apt here; assuming that these are installed: $*" >&2
        return
    fi
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]} ..." >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >/dev/null
}

# A cross compiler, qemu, and Check for the target. Installing a foreign package would upgrade the
# machine's own C library, so Check is only unpacked, from a private package index.
need_cross() {
    local triple=$1 arch=$2 deb
    local sysroot=$root/build/sysroot/$triple
    need "gcc-$triple" "libc6-dev-$arch-cross" qemu-user
    [ ! -e "$sysroot/complete" ] || return 0
    echo "Unpacking Check for $arch ..." >&2
    mkdir -p "$sysroot/lists/partial"
    local apt=(apt-get -qq -o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
        -o "Dir::State::Lists=$sysroot/lists" -o Dir::State::Status=/dev/null
        -o "Dir::Cache=$sysroot/lists" -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update >&2
    (cd "$sysroot" && "${apt[@]}" download check libsubunit-dev)
    for deb in "$sysroot"/*.deb; do dpkg -x "$deb" "$sysroot"; done
    rm -r "$sysroot/lists" "$sysroot"/*.deb
    touch "$sysroot/complete"
}

# Takes the name of a preset or a task.
need_for() {
    local library=(gcc libc6-dev cmake ninja-build pkg-config libsimde-dev libxxhash-dev)
    local examples=(g++ libsimdjson-dev)
    local tests=(check libgmp-dev libmsgpack-dev locales)
    local bench=(clang-19 libjansson-dev libmsgpack-dev libzstd-dev)
    local all=("${library[@]}" "${examples[@]}" "${tests[@]}" "${bench[@]}")
    case $1 in
    demo) need "${library[@]}" "${examples[@]}" ;;
    engines) need "${library[@]}" git ;;
    bench) need "${library[@]}" "${bench[@]}" ;;
    clang) need "${all[@]}" ;;
    asan | tsan) need "${all[@]}" libclang-rt-19-dev llvm-19 ;;
    lint) need "${all[@]}" clang-format-19 clang-tidy-19 shellcheck python3-dev unicode-data groff-base ;;
    package)
        need "${library[@]}" "${examples[@]}" clang-19 git python3 qemu-user \
            gcc-aarch64-linux-gnu libc6-dev-arm64-cross
        ;;
    aarch64) need "${library[@]}" && need_cross aarch64-linux-gnu arm64 ;;
    s390x) need "${library[@]}" && need_cross s390x-linux-gnu s390x ;;
    armhf) need "${library[@]}" && need_cross arm-linux-gnueabihf armhf ;;
    *) need "${library[@]}" "${examples[@]}" "${tests[@]}" ;;
    esac
}

# Makes build/conda/NAME from conda-forge's packages, unless it already has just those.
need_conda() {
    local prefix=$root/build/conda/$1
    shift
    [ "$(cat "$prefix/complete" 2>/dev/null)" != "$*" ] || return 0
    local tool
    tool=$(command -v micromamba || command -v mamba || command -v conda) || {
        echo "This task gets $* from conda-forge, and needs micromamba, mamba or conda." >&2
        return 1
    }
    echo "Installing $* ..." >&2
    rm -rf "$prefix"
    "$tool" create --yes --quiet --prefix "$prefix" --override-channels -c conda-forge "$@" >&2
    echo "$*" >"$prefix/complete"
}
