#!/usr/bin/env bash
# Runs the crate's tests on 64-bit ARM, emulated by QEMU, and compares its fits with this machine's.
# It needs Debian 12 on x86-64, and root if the cross linker or QEMU is not installed yet.
set -euo pipefail
cd "$(dirname "$0")/.."
arm="$PWD/target/arm"

if ! command -v aarch64-linux-gnu-gcc > /dev/null || ! command -v qemu-aarch64 > /dev/null; then
    apt-get update -qq
    apt-get install -qq --no-install-recommends gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
fi

# Debian's compiler, with its standard library for both processors. They are unpacked here, and
# the package lists are kept here too, so that the machine's own stay as they are.
if [ ! -e "$arm/.ready" ]; then
    rm -rf "$arm" && mkdir -p "$arm/lists/partial" "$arm/packages"
    own=(-o Dir::State::Lists="$arm/lists" -o Dir::Cache="$arm" -o APT::Sandbox::User="$(id -un)"
        -o APT::Architectures::=amd64 -o APT::Architectures::=arm64)
    needs() { apt-cache "${own[@]}" depends "$1" | grep -om1 "$2[^ :]*"; }
    apt-get "${own[@]}" update -qq
    library=$(needs libstd-rust-web-dev "libstd-rust-web-[0-9]")
    llvm=$(needs "$library" libllvm)
    (cd "$arm/packages" && apt-get "${own[@]}" download -qq rustc-web "$library" "$llvm" libz3-4 \
        libstd-rust-web-dev libstd-rust-web-dev:arm64)
    for package in "$arm"/packages/*.deb; do dpkg -x "$package" "$arm"; done
    touch "$arm/.ready"
fi

export SOFTMEANS_FITS="$arm/fits.txt"
rm -f "$SOFTMEANS_FITS"
cargo test --workspace --release --locked --quiet --test estimators -- --ignored

RUSTC="$arm/usr/bin/rustc" LD_LIBRARY_PATH="$arm/usr/lib:$arm/usr/lib/x86_64-linux-gnu" \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu" \
    cargo test -p softmeans --release --locked --tests --target aarch64-unknown-linux-gnu \
    --target-dir "$arm/target" -- --include-ignored
