# shellcheck shell=bash
# Installs the Debian or Ubuntu packages that are missing.

need_packages() {
    local missing=() package as_root=()
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here; make sure that you have the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Makes a Python environment in the folder $1, with the packages that follow.
need_python() {
    local folder=$1
    shift
    need_packages python3 python3-dev python3-venv
    [ -x "$folder/bin/pip" ] || python3 -m venv "$folder"
    "$folder/bin/pip" install -q --disable-pip-version-check "$@"
}
