# Sourced by ./run and ./run-tests, which set $root to the checkout.
#
# The install is editable, so the kernels are compiled beside their sources and there is only one
# lpsolve_ip to import. It is repeated when a kernel or the packaging changes.

venv=${LPSOLVE_IP_VENV:-$root/.venv}

fail() {
    echo "error: $*" >&2
    exit 2
}

find_python() {
    for name in ${PYTHON:+"$PYTHON"} python3 python python3.14 python3.13 python3.12 python3.11; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    fail "Python 3.11 or later is needed: install it, or set PYTHON to its path"
}

fingerprint() (
    cd "$root"
    pwd -P
    find lpsolve_ip -name '*.so' | LC_ALL=C sort
    find setup.py pyproject.toml lpsolve_ip \( -name setup.py -o -name pyproject.toml \
        -o -name '*.pyx' -o -name '*.px[di]' -o -name '*.h' \) -exec cksum {} + | LC_ALL=C sort
)

# set_up EXTRAS: make sure that $venv holds the package as it is now, with these extras.
set_up() {
    if [ -x "$venv/bin/ipsolve" ] && [ -x "$venv/bin/python" ] &&
        [ "$(fingerprint)" = "$(cat "$venv/fingerprint" 2>/dev/null)" ] &&
        grep -qsx -e "$1" -e test "$venv/extras"; then
        return
    fi
    echo "Installing into $venv and compiling the kernels. This takes a few minutes, once." >&2
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv "$venv" >&2 ||
            fail "cannot make a virtual environment (on Debian or Ubuntu: apt install python3-venv)"
    fi
    # Standard input and output belong to the command that follows.
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
        --editable ".[$1]") </dev/null >&2 ||
        fail "the install failed: it needs a C compiler, Python's headers and a package index"
    "$venv/bin/python" -m compileall -q "$root/lpsolve_ip" >&2
    echo "$1" >"$venv/extras"
    fingerprint >"$venv/fingerprint"
}
