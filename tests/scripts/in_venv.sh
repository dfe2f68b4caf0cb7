#!/usr/bin/env bash
# Runs a command with the development tools on the path, and the checkout importable as sitekrige.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/paths.sh"
link=$(mktemp -d)
trap 'rm "$link/sitekrige"; rmdir "$link"' EXIT
ln -s "$(cd "$here/../.." && pwd)" "$link/sitekrige"
export PATH=$VENV/bin:$PATH PYTHONPATH=$link:$here:$here/.. MYPYPATH=$link PYTHONDONTWRITEBYTECODE=1
"$@"
