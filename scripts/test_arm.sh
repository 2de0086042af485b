#!/usr/bin/env bash
# Tracks a clip on aarch64 under qemu, and compares that with this x86 machine's tracks.
# It needs a Debian or Ubuntu whose sources have arm64 and this Python, and installs nothing there.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
scripts/setup.sh
own=$home/venv/bin/python arm=$home/arm
python3=python$("$own" -c 'import sys; print("%d.%d" % sys.version_info[:2])')

# unpack ARCHITECTURE PACKAGE...: with all that they need, into $arm/ARCHITECTURE.
unpack() {
  local state=$arm/apt-$1 file
  local apt=(apt-get -qq -y -o "Dir::State=$state" -o "Dir::State::status=$state/status"
    -o "Dir::Cache=$state" -o "APT::Architecture=$1" -o "APT::Architectures=$1"
    -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)")
  mkdir -p "$state"/{lists,archives}/partial && touch "$state/status"
  "${apt[@]}" update || true # a source that lacks the architecture does no harm
  "${apt[@]}" install --download-only --no-install-recommends "${@:2}"
  for file in "$state"/archives/*.deb; do dpkg -x "$file" "$arm/$1"; done
  rm -rf "$state"
}

# The same versions, since compiled kernels are kept by numba's and numpy's.
wheels=$("$own" -m pip freeze | grep -iE '^(imagesize|numba|llvmlite|numpy|opencv-python|pydantic|pywavelets|scipy)==' |
  sed 's/^opencv-python/&-headless/')
inputs=$(echo "$wheels" | cat - scripts/test_arm.sh | digest)
if ! is_current arm "$inputs"; then
  echo "Unpacking qemu and an aarch64 Python into $arm"
  rm -rf "$arm"
  unpack amd64 qemu-user-static
  unpack arm64 "$python3" libstdc++6
  "$home/venv/bin/uv" pip install --quiet --python "$own" --target "$arm/wheels" \
    --python-platform aarch64-manylinux_2_28 $wheels
  mark_done arm "$inputs"
fi

unset PYTHONPATH
"$own" -m scripts.compare_on_arm record "$arm/x86.pickle"
export NUMBA_CACHE_DIR=$arm/kernels NUMBA_CPU_NAME=cortex-a78 NUMBA_CPU_FEATURES=+neon,+lse
"$own" -m scripts.compare_on_arm compile "$arm/x86.pickle"
PYTHONPATH=$arm/wheels "$arm/amd64/usr/bin/qemu-aarch64-static" -L "$arm/arm64" \
  "$arm/arm64/usr/bin/$python3" -m scripts.compare_on_arm compare "$arm/x86.pickle"
