#!/usr/bin/env bash
# Runs a command in this checkout on the other Debian release (12 has QGIS 3.22, 13 has 3.40), in a cached chroot.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/paths.sh"
project=$(cd "$here/../.." && pwd)

if [ "$(id -u)" != 0 ]; then
    exec sudo --preserve-env env SITEKRIGE_CACHE="$CACHE" bash "$0" "$@"
fi

other=$([ "$RELEASE" = bookworm ] && echo trixie || echo bookworm)
root=$CACHE/chroot-$other

if [ ! -e "$root/.complete" ]; then
    bash "$here/setup.sh" chroot
    apt-get update -qq
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' "Codename: $RELEASE" | sed -n 1p)
    # Cloud images name a file that lists their mirrors.
    case $mirror in mirror+file:*) mirror=$(awk '/^[a-z]+:/ { print $1; exit }' "${mirror#mirror+file:}") ;; esac
    if [ -z "$mirror" ]; then
        echo "apt lists no Debian mirror for $RELEASE. Add one to its sources and run this again." >&2
        exit 1
    fi
    eval "$(apt-config shell proxy Acquire::http::Proxy)"
    [ -z "${proxy:-}" ] || export http_proxy=$proxy
    echo "Building a Debian $other chroot in $root"
    rm -rf --one-file-system "$root"
    mkdir -p "$root"
    debootstrap --variant=minbase --include=make,ca-certificates "$other" "$root" "$mirror" >"$root.log" 2>&1 ||
        { tail -n 20 "$root.log" >&2; exit 1; }
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
    chmod +x "$root/usr/sbin/policy-rc.d"
    touch "$root/.complete"
fi

# apt and pip inside must reach what they reach outside.
for file in /etc/resolv.conf /etc/hosts /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    [ ! -e "$file" ] || cp --dereference --remove-destination "$file" "$root$file"
done
apt-config dump | grep -iE '^Acquire::https?::Proxy' >"$root/etc/apt/apt.conf.d/90proxy" || true

mkdir -p "$root/checkout/project" "$root/checkout/shared"
# A private mount namespace: the mounts vanish with the command, however it ends.
exec unshare --mount bash -euc '
    root=$1 project=$2
    shift 2
    mount --bind "$root" "$root"
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    mount --bind "$project" "$root/checkout/project"
    [ ! -d "$project/../shared" ] || mount --bind "$project/../shared" "$root/checkout/shared"
    exec chroot "$root" env -u XDG_CACHE_HOME -u SITEKRIGE_CACHE -u TMPDIR -u PIP_FIND_LINKS HOME=/root LC_ALL=C.UTF-8 \
        PATH=/usr/sbin:/usr/bin:/sbin:/bin sh -c "cd /checkout/project && exec \"\$@\"" sh "$@"
' bash "$root" "$project" "$@"
