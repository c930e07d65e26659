#!/usr/bin/env bash
# Builds the C library, and installs it with its header and its pkg-config file: install.sh [PREFIX]
set -euo pipefail
mkdir -p "${1:-/usr/local}"/{include,lib/pkgconfig}
prefix=$(cd "${1:-/usr/local}" && pwd)
cd "$(dirname "$0")/../.."

cargo build --locked --release -p noiseloom-c
built=${CARGO_TARGET_DIR:-target}/release
install -m 644 bindings/c/include/noiseloom.h "$prefix/include/"
case $(rustc --print host-tuple) in
*windows*)
    # The import library names the DLL as it was built, and C# looks for it by the shorter name.
    system="-lws2_32 -luserenv -lntdll"
    install -m 644 "$built/noiseloom_c.lib" "$prefix/lib/noiseloom_static.lib"
    install -m 644 "$built/noiseloom_c.dll.lib" "$prefix/lib/noiseloom.lib"
    install -m 755 "$built/noiseloom_c.dll" "$prefix/lib/"
    install -m 755 "$built/noiseloom_c.dll" "$prefix/lib/noiseloom.dll"
    ;;
*)
    if [ "$(uname)" = Darwin ]; then shared=dylib system=-liconv; else shared=so system="-lpthread -ldl -lm"; fi
    install -m 644 "$built/libnoiseloom_c.a" "$prefix/lib/libnoiseloom.a"
    install -m 755 "$built/libnoiseloom_c.$shared" "$prefix/lib/libnoiseloom.$shared"
    ;;
esac
cat >"$prefix/lib/pkgconfig/noiseloom.pc" <<END
prefix=${prefix// /\\ }

Name: Noiseloom
Description: Samples and exports noise graphs
Version: $(sed -n 's/^version = "\(.*\)"/\1/p' bindings/c/Cargo.toml)
Cflags: -I\${prefix}/include
Libs: -L\${prefix}/lib -lnoiseloom
Libs.private: $system
END
