# Shared by the set-up scripts. Tools live outside the checkout, which may itself be a QGIS plugin folder.
CACHE=${SITEKRIGE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sitekrige}
RELEASE=$(. /etc/os-release && echo "$VERSION_CODENAME")
VENV=$CACHE/venv-$RELEASE
AS_ROOT=$([ "$(id -u)" = 0 ] || echo sudo)
