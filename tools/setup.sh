# shellcheck shell=bash disable=SC2034
# Machine set-up shared by the scripts in this folder. Source it.
# Everything that it prints goes to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cores=$(nproc 2>/dev/null || echo 2)

# "Debian 12 name|name on later Debian and Ubuntu" where they differ.
build_packages=(
    g++ cmake ninja-build pkg-config 'libboost1.81-dev|libboost-dev' libleveldb-dev libsnappy-dev
    libcli11-dev libsecp256k1-dev libcrypto++-dev libsimdjson-dev libtomlplusplus-dev libfmt-dev
    libarchive-dev zlib1g-dev prometheus-cpp-dev libssl-dev libhiredis-dev
)
test_packages=(
    'libboost-test1.81-dev|libboost-test-dev' librapidcheck-dev python3 git
    zstd openssl file dpkg-dev redis-server redis-sentinel
)

os_release() { sed -n "s/^$1=//p" /etc/os-release 2>/dev/null | tr -d '"'; }

package_name() {
    if [[ $(os_release VERSION_CODENAME) == bookworm ]]; then echo "${1%|*}"; else echo "${1#*|}"; fi
}

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# Installs those of the given packages that are missing. Only then does it use sudo.
install_packages() {
    local entry name missing=()
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        [[ -f $root/build/build.ninja ]] && return
        echo "No apt here. If the build fails, install your system's equivalents of:" >&2
        printf '  %s\n' "${@#*|}" >&2
        return
    fi
    for entry in "$@"; do
        name=$(package_name "$entry")
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed ]] ||
            missing+=("$name")
    done
    ((${#missing[@]} == 0)) && return
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

preset_folder() { if [[ $1 == release ]]; then echo "$root/build"; else echo "$root/build/$1"; fi; }

# build PRESET TESTS(ON|OFF) [TARGET...]. Tests, once on, stay on. Silent when nothing is stale.
build() {
    local preset=$1 tests=$2 folder
    shift 2
    folder=$(preset_folder "$preset")
    mkdir -p "$folder"
    (
        # Two scripts started at once must not build in one folder together.
        if command -v flock >/dev/null; then flock 9; fi
        if [[ ! -f $folder/build.ninja ]] ||
            { [[ $tests == ON ]] && ! grep -q '^TXGATE_BUILD_TESTS:BOOL=\(ON\|TRUE\)' "$folder/CMakeCache.txt"; }; then
            cmake -S "$root" --preset "$preset" -DTXGATE_BUILD_TESTS="$tests" --log-level=WARNING
        fi
        ninja -C "$folder" -j "$cores" "$@" |
            sed -u '/^ninja: \(Entering\|no work\)/d; /Re-checking globbed/d'
    ) 9>"$folder/.lock" >&2 </dev/null
}

# Whether `go` works in plugin/geth. Since 1.21 it fetches the version that go.mod asks for.
has_go() { (cd "$root/plugin/geth" && [[ $(go env GOVERSION) =~ ^go1\.(2[5-9]|[3-9]) ]]) 2>/dev/null; }

# Puts a recent Go on the PATH. Debian 12's is too old to build with, but it can download and
# verify a newer one, which is published as a module.
install_go() {
    has_go && return
    if [[ ! -x $root/build/go/bin/go ]]; then
        command -v go >/dev/null || install_packages golang-go ca-certificates
        local module
        module=golang.org/toolchain@v0.0.1-go1.26.8.$(go env GOOS)-$(go env GOARCH)
        echo "Installing Go into build/go" >&2
        (cd / && go mod download "$module") >&2
        mkdir -p "$root/build"
        rm -rf "$root/build/go.part"
        cp -R --no-preserve=mode "$(go env GOMODCACHE)/$module" "$root/build/go.part"
        chmod -R +x "$root/build/go.part/bin" "$root/build/go.part/pkg/tool"
        find "$root/build/go.part" -name _go.mod -execdir cp _go.mod go.mod \;
        mv "$root/build/go.part" "$root/build/go"
    fi
    unset GOROOT
    export PATH=$root/build/go/bin:$PATH
}

# Installs the end-to-end tests' npm packages: anvil, cast, ethers, viem and ESLint.
install_npm_packages() {
    command -v npm >/dev/null || install_packages nodejs npm
    local folder=$root/tests/e2e
    [[ $folder/node_modules/.package-lock.json -nt $folder/package-lock.json ]] ||
        npm ci --prefix "$folder" --ignore-scripts >&2
}

# Unpacks promtool rather than installing its package, which would start a Prometheus server.
install_promtool() {
    local folder=$root/build/promtool
    export PATH=$PATH:$folder/usr/bin
    command -v promtool >/dev/null && return
    mkdir -p "$folder"
    (
        cd "$folder" || exit
        download() { apt-get download -qq promtool 2>/dev/null || apt-get download -qq prometheus; }
        download || { as_root apt-get update -qq && download; }
        dpkg-deb --extract ./*.deb .
    ) >&2
}
