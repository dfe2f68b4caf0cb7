#!/usr/bin/env bash
# Runs the tests that need no QGIS on libraries from PyPI. Usage: engine_tests.sh oldest|newest [pytest options]
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/paths.sh"
libraries=$1
shift
venv=$CACHE/venv-$RELEASE-$libraries

# Lists each minor version of Python from 3.9 on that can make a venv, newest first, as its number and its path.
pythons() {
    local python
    for python in $(compgen -c python3 | grep -E '^python3(\.[0-9]+)?$' | sort -u) /usr/bin/python3 \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin/python3; do
        "$python" -c 'import ensurepip, ssl, sys
if sys.version_info >= (3, 9) and sys.version_info.releaselevel == "final" and sys.implementation.name == "cpython":
    print(sys.version_info.minor, sys.executable)' 2>/dev/null || true
    done | sort --key=1,1nr --unique
}

install_under() {
    if [ "$("$venv/bin/python" -V 2>/dev/null)" != "$("$1" -V)" ] || [ ! -x "$venv/bin/pip" ]; then
        "$1" -m venv --clear "$venv" || return
    fi
    "$venv/bin/pip" install --quiet --upgrade --upgrade-strategy eager --only-binary :all: \
        --requirement "$here/requirements-$libraries.txt"
}

case $libraries in
oldest)
    candidates=$(pythons | sed -n 's/^9 //p')
    if [ -z "$candidates" ]; then
        echo "NOT RUN: the oldest libraries need Python 3.9, and there is none on the path or in pyenv."
        exit 0
    fi
    ;;
newest)
    bash "$here/setup.sh" venv
    candidates=$(pythons | cut --delimiter=' ' --fields=2-)
    ;;
*)
    echo "engine_tests.sh: choose oldest or newest, not '$libraries'" >&2
    exit 2
    ;;
esac

# A very new Python may have no wheels yet, and then the one before it serves.
while read -r python; do
    if install_under "$python"; then
        echo "The engine on the $libraries libraries, under $("$python" -V):"
        "$venv/bin/pip" freeze | grep -iE '^(numpy|scipy|pandas|pyarrow|shapely|pyproj|matplotlib)==' | xargs
        cd "$here/.."
        exec "$venv/bin/python" -B -m pytest geostat oracle test_architecture.py --without-qgis "$@" </dev/null
    fi
    echo "The $libraries libraries could not be installed under $python." >&2
done <<<"$candidates"
exit 1
