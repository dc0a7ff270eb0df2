#!/bin/sh
# Install whichever of the named system packages are missing: portaudio, jackd, pd, fluidsynth, soundfonts, wine,
# chromium, firefox, pulseaudio, pipewire, dpf, jalv, qemu, arm-libc, patch, opengl, x11, xvfb, xdotool, openbox, mesa,
# venv, git, make.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }
has_library() { PATH="$PATH:/sbin:/usr/sbin" ldconfig -p | grep -q "$1"; }
is_debian_12() { grep -qs '^VERSION_CODENAME=bookworm$' /etc/os-release; }

present() {
    case $1 in
        # sounddevice brings its own PortAudio everywhere but on Linux.
        portaudio) [ "$(uname)" != Linux ] || has_library 'libportaudio\.so' ;;
        soundfonts) [ -e /usr/share/sounds/sf2/FluidR3_GM.sf2 ] && [ -e /usr/share/sounds/sf3/MuseScore_General_Full.sf3 ] ;;
        wine) has wine && has x86_64-w64-mingw32-ld ;;
        pipewire) has pipewire && has pw-jack ;;
        pulseaudio) has pulseaudio && has parec ;;
        # Only Debian 12 packages the version that plugin/dpf.py pins. Elsewhere the build fetches it with git.
        dpf) if is_debian_12; then [ -d /usr/share/dpf/distrho ]; else has git; fi ;;
        firefox) has firefox || has firefox-esr ;;
        chromium) has chromium || has chromium-browser || has google-chrome ;;
        qemu) has qemu-x86_64 && has qemu-aarch64 ;;
        arm-libc) [ -e /usr/aarch64-linux-gnu/lib/libc.so.6 ] ;;
        opengl) [ -e /usr/include/GL/glx.h ] ;;
        x11) [ -e /usr/include/X11/Xlib.h ] ;;
        xvfb) has Xvfb ;;
        mesa) has_library 'libGLX_mesa\.so' ;;
        venv) "${PYTHON:-python3}" -c 'import ensurepip' 2>/dev/null ;;
        *) has "$1" ;;
    esac
}

package() {
    case $manager:$1 in
        apt-get:portaudio) echo libportaudio2 ;;
        apt-get:jackd) echo jackd2 ;;
        apt-get:pd) echo puredata-core puredata-extra ;;
        apt-get:soundfonts) echo fluid-soundfont-gm musescore-general-soundfont ;;
        apt-get:wine) echo wine wine64 binutils-mingw-w64-x86-64 ;;
        apt-get:pipewire) echo pipewire-bin pipewire-jack ;;
        apt-get:firefox) echo firefox-esr ;;
        apt-get:pulseaudio) echo pulseaudio pulseaudio-utils ;;
        *:dpf) if is_debian_12; then echo dpf-source; else echo git; fi ;;
        apt-get:qemu) echo qemu-user ;;
        apt-get:arm-libc) echo libc6-arm64-cross ;;
        apt-get:opengl) echo libgl-dev ;;
        apt-get:x11) echo libx11-dev ;;
        apt-get:mesa) echo libgl1-mesa-dri libglx-mesa0 ;;
        dnf:opengl) echo libglvnd-devel ;;
        dnf:x11) echo libX11-devel ;;
        dnf:xvfb) echo xorg-x11-server-Xvfb ;;
        dnf:mesa) echo mesa-dri-drivers mesa-libGL ;;
        pacman:opengl) echo libglvnd ;;
        pacman:x11) echo libx11 xorgproto ;;
        pacman:xvfb) echo xorg-server-xvfb ;;
        dnf:pd) echo puredata ;;
        apt-get:venv) echo python3-venv ;;
        dnf:jackd) echo jack-audio-connection-kit ;;
        pacman:jackd) echo jack2 ;;
        brew:jackd) echo jack ;;
        *:venv) echo python3 ;;
        *) echo "$1" ;;
    esac
}

replaces_the_audio_server() {
    case $manager:$1 in
        pacman:jackd) pacman -Q pipewire-jack >/dev/null 2>&1 ;;
        dnf:jackd) rpm -q pipewire-jack-audio-connection-kit >/dev/null 2>&1 ;;
        apt-get:pulseaudio | dnf:pulseaudio | pacman:pulseaudio) has pipewire-pulse ;;
        *) false ;;
    esac
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install() {
    case $manager in
        apt-get)
            as_root apt-get update -qq || true # one unreachable source need not stop the install
            as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
            ;;
        dnf) as_root dnf install -y "$@" ;;
        pacman) as_root pacman -S --needed --noconfirm "$@" ;;
        brew) brew install "$@" ;;
        *) false ;;
    esac
}

manager=
for candidate in apt-get dnf pacman brew; do
    if has $candidate; then manager=$candidate && break; fi
done

missing= refused=0
for need in "$@"; do
    present "$need" && continue
    if replaces_the_audio_server "$need"; then
        echo "$need would replace a part of PipeWire on this system, so it is not installed." >&2
        refused=1
    else
        missing="$missing $(package "$need")"
    fi
done
[ -n "$missing" ] || exit $refused

echo "Installing system packages:$missing"
# shellcheck disable=SC2086 # one word a package
install $missing || {
    echo "Could not install$missing. Install with your system's package manager, then try again." >&2
    exit 1
}
exit $refused
