# shellcheck shell=bash
# What each of ./dev's tasks needs, and how to get it. Sourced; `root` is the checkout.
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

cores() { nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# Installs those of the given Debian packages that are missing.
need() {
    local package missing=()
    if ! command -v apt-get >/dev/null; then
        "$root/tools/name-missing.sh" "$@" >&2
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
        apt-get install -y -qq -o DPkg::Lock::Timeout=300 --no-install-recommends \
        "${missing[@]}" </dev/null >/dev/null
}

# Check and libzstd, for a cross compiler's target. Installing a foreign package would upgrade the
# machine's own C library, so they are only unpacked, from a private package index.
need_sysroot() {
    local triple=$1 arch=$2 deb packages=(check libsubunit-dev libzstd-dev)
    local sysroot=$root/build/sysroot/$triple
    [ "$(cat "$sysroot/complete" 2>/dev/null)" != "${packages[*]}" ] || return 0
    command -v apt-get >/dev/null || {
        echo "This task takes Check and libzstd for $arch from Debian, and needs apt." >&2
        return 1
    }
    echo "Unpacking Check and libzstd for $arch ..." >&2
    mkdir -p "$sysroot/lists/partial"
    local apt=(apt-get -qq -o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
        -o "Dir::State::Lists=$sysroot/lists" -o Dir::State::Status=/dev/null
        -o "Dir::Cache=$sysroot/lists" -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update >&2
    (cd "$sysroot" && "${apt[@]}" download "${packages[@]}")
    for deb in "$sysroot"/*.deb; do dpkg -x "$deb" "$sysroot"; done
    rm -r "$sysroot/lists" "$sysroot"/*.deb
    echo "${packages[*]}" >"$sysroot/complete"
}

# Sets `triple` and `arch`, Debian's two names for the target, if the preset is a cross build.
cross_target() {
    case $1 in
    aarch64) triple=aarch64-linux-gnu arch=arm64 ;;
    s390x) triple=s390x-linux-gnu arch=s390x ;;
    armhf) triple=arm-linux-gnueabihf arch=armhf ;;
    *) return 1 ;;
    esac
}

# Prints the Debian packages for a preset or a task.
packages_for() {
    local examples=(g++ libsimdjson-dev zlib1g-dev)
    local tests=(check libgmp-dev libmsgpack-dev locales gzip zstd)
    local bench=(g++ clang-19 libjansson-dev libmsgpack-dev)
    local all=("${examples[@]}" "${tests[@]}" "${bench[@]}")
    local triple arch
    echo gcc binutils libc6-dev cmake ninja-build pkg-config libsimde-dev libxxhash-dev
    if cross_target "$1"; then
        echo "gcc-$triple" "libc6-dev-$arch-cross" qemu-user
        return
    fi
    echo libzstd-dev
    case $1 in
    demo) echo "${examples[@]}" ;;
    engines) echo git ;;
    faults) echo strace ;;
    runtimes) echo make ruby ruby-dev luajit libjavascriptcoregtk-4.1-dev ;;
    bench) echo "${bench[@]}" ;;
    clang) echo "${all[@]}" ;;
    asan | fuzz | tsan) echo "${all[@]}" libclang-rt-19-dev llvm-19 ;;
    lint)
        echo "${all[@]}" clang-format-19 clang-tidy-19 shellcheck python3-dev unicode-data groff-base
        packages_for runtimes
        ;;
    package)
        echo "${examples[@]}" clang-19 git python3 musl-tools gcc-mingw-w64-x86-64-win32
        packages_for aarch64
        ;;
    *) echo "${examples[@]}" "${tests[@]}" ;;
    esac
}

# Installs the packages for some presets or tasks, in one go.
need_packages_for() {
    local task
    # shellcheck disable=SC2046 # the names are single words
    need $(for task; do packages_for "$task"; done | tr ' ' '\n' | sort -u)
}

# Takes the name of a preset or a task.
need_for() {
    local triple arch
    need_packages_for "$1"
    if cross_target "$1"; then need_sysroot "$triple" "$arch"; fi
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
