#!/bin/sh
# Install GNU Octave through the system's package manager, unless it is there already.
# A failure is no error: pyport then says what it could not run.

has() { command -v "$1" >/dev/null 2>&1; }

if [ -n "${OCTAVE_EXECUTABLE:-}" ] || has octave-cli || has octave; then
    exit 0
fi

as_root=""
[ "$(id -u)" -eq 0 ] || as_root="sudo "

if has apt-get; then
    install="${as_root}apt-get update; ${as_root}env DEBIAN_FRONTEND=noninteractive"
    install="$install apt-get install -y --no-install-recommends octave"
elif has dnf; then install="${as_root}dnf install -y octave"
elif has pacman; then install="${as_root}pacman -S --needed --noconfirm octave"
elif has zypper; then install="${as_root}zypper --non-interactive install octave"
elif has apk; then install="${as_root}apk add octave"
elif has brew; then install="brew install octave"
else
    echo "GNU Octave is missing, and no known package manager is here. Going on without it." >&2
    exit 0
fi

echo "GNU Octave is missing. It will now be installed with:" >&2
echo "    $install" >&2
if [ -t 0 ]; then
    echo "Press Ctrl-C within 5 seconds to stop. 'make OCTAVE=no ...' runs without it." >&2
    sleep 5
fi
sh -c "$install" >&2 || echo "Octave could not be installed. Going on without it." >&2
