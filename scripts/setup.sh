#!/bin/sh
# setup.sh PYTHON VENV: makes the environment and installs chordtui, with PyAudio if it can be built.
set -eu
python=$1 venv=$2

# Installs system packages only where that needs no password.
system_install() {
    if [ "$(id -u)" = 0 ]; then as_root=; else as_root="sudo -n"; fi
    if command -v apt-get >/dev/null; then
        # shellcheck disable=SC2086
        $as_root apt-get update -qq && $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $1
    elif command -v dnf >/dev/null && [ -n "$2" ]; then
        # shellcheck disable=SC2086
        $as_root dnf install -y -q $2
    elif command -v brew >/dev/null && [ -n "$3" ]; then
        brew install "$3"
    else
        return 1
    fi
} >/dev/null 2>&1

install_pyaudio() {
    "$venv/bin/python" -m pip install --quiet --editable ".[pyaudio]" >/dev/null 2>&1
}

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "chordtui needs Python 3.11 or later: name one, as in 'make run PYTHON=python3.12'" >&2
    exit 1
fi
echo "Installing chordtui in $venv"
"$python" -m venv "$venv" >/dev/null || { system_install python3-venv "" "" && "$python" -m venv "$venv"; } || {
    echo "Python cannot make an environment: install its venv module (python3-venv on Debian and Ubuntu)" >&2
    exit 1
}
"$venv/bin/python" -m pip install --quiet --editable .

install_pyaudio || {
    echo "Installing PortAudio, for PyAudio"
    system_install "portaudio19-dev gcc python3-dev" "portaudio-devel gcc python3-devel" portaudio && install_pyaudio
} || cat <<TEXT
PyAudio could not be built, so chordtui will use miniaudio. To add PyAudio later, install PortAudio:
    sudo apt-get install portaudio19-dev gcc python3-dev    (Debian, Ubuntu)
    sudo dnf install portaudio-devel gcc python3-devel      (Fedora)
    brew install portaudio                                  (macOS)
and run: $venv/bin/pip install pyaudio
TEXT
