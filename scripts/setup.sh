# shellcheck shell=bash
# Installs what is missing. The other scripts source this file; everything it prints goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

build_packages=(build-essential ca-certificates pkg-config libclang-19-dev libz3-dev)
test_packages=(bsdutils chromium clang-19 csmith git graphviz libclang-rt-19-dev libcsmith-dev python3 python3-venv)
if [[ $(uname -m) == x86_64 ]]; then
    test_packages+=(gcc-multilib)
fi

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

update_package_lists() {
    [[ -n ${lists_are_fresh-} ]] || as_root apt-get update -qq >&2
    lists_are_fresh=yes
}

# Without apt it only names the packages, and the build then says which one it lacks.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "Not Debian, so nothing is installed. Your system's equivalents of these are needed: $*" >&2
        return
    fi
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    update_package_lists
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

has_rust() {
    local found
    found=$(cargo --version 2>/dev/null) && found=${found#cargo } && printf '%s\n' "$1" "${found%% *}" | sort -CV
}

install_rust() {
    local needed
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
    has_rust "$needed" && return
    if ! command -v rustup >/dev/null && command -v apt-get >/dev/null; then
        update_package_lists
        # Debian 12 has a current Rust under the name -web, and later releases have rustup.
        if apt-get install --simulate rustup >/dev/null 2>&1; then
            install_packages rustup
        else
            install_packages rustc-web cargo-web
        fi
        hash -r
    fi
    if command -v rustup >/dev/null; then
        rustup toolchain install --no-self-update stable >&2
        export RUSTUP_TOOLCHAIN=stable
    fi
    if ! has_rust "$needed"; then
        echo "Besom needs Rust $needed or newer: see https://rustup.rs" >&2
        return 2
    fi
}

set_up_build() {
    install_packages "${build_packages[@]}"
    install_rust
}

set_up_tests() {
    install_packages "${build_packages[@]}" "${test_packages[@]}"
    install_rust
}
