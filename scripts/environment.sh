# Where this checkout's environments live, and how to fill one. Sourced by the other scripts.
# They lie outside the checkout because CMake refuses numpy's include path inside it.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
python=${PYTHON:-python3}
wheels_distro=${ROS_WHEELS:-jazzy}
read -ra pins <<<"${PINS:-}" # further requirements, such as numpy==1.26.*
source "$checkout/scripts/requirements.sh"

# A ROS 2 that activate.sh brought in is ours, not the user's.
sourced_distro=
if [[ -n ${ROS_DISTRO:-} && ${ROS_VERSION:-2} == 2 && -z ${TRACKER_NODE_WHEELS:-} ]]; then
  sourced_distro=$ROS_DISTRO
fi

# The distribution's compiled packages need its own major version of numpy.
numpy_major=
if [[ -n $sourced_distro ]]; then
  numpy_major=$("$python" -c 'import numpy; print(numpy.__version__.split(".")[0])')
fi

default_lock() {
  case ${PINS:+pinned}$("$python" -c 'import sys; print(sys.version_info.minor)'):$numpy_major in
    10: | 1[0-2]:1) echo numpy1 ;;
    1[1-3]: | 1[1-3]:2) echo numpy2 ;;
    *) echo none ;;
  esac
}
lock=${LOCK:-$(default_lock)}
if [[ $lock != none && ! -f $checkout/locks/$lock.txt ]]; then
  echo "LOCK must be numpy1, numpy2, lowest or none, not $lock." >&2
  exit 1
fi

digest() { sha256sum | cut -c1-12; }
requirements_digest() {
  cat "$checkout"/{pyproject.toml,scripts/requirements.sh,locks/*.txt} "$@" | digest
}

key=$(echo "$checkout $("$python" -V) $sourced_distro $wheels_distro $lock ${PINS:-}" | digest)
home=${XDG_CACHE_HOME:-$HOME/.cache}/tracker_node/checkout-$key

# is_current NAME DIGEST: whether the step NAME last succeeded on the same inputs.
is_current() { [[ $(cat "$home/$1.done" 2>/dev/null) == "$2" ]]; }
mark_done() { echo "$2" >"$home/$1.done"; }

# locked NAME...: the options that hold an install to those locks, in the array `constraints`.
# The paths are relative to the checkout, because uv splits them at spaces.
locked() {
  local name
  constraints=()
  for name in "$@"; do
    if [[ $lock != none && -f locks/$name.txt ]]; then constraints+=(-c "locks/$name.txt"); fi
  done
}

# install_into VENV REQUIREMENT...: uv is many times faster; pip knows the user's pip settings.
install_into() {
  local venv=$1
  shift
  # Ubuntu 22.04's own pip builds with the system's setuptools, which is too old.
  [[ -x $venv/bin/uv ]] || "$venv/bin/python" -m pip install --quiet --upgrade pip uv || return
  UV_COMPILE_BYTECODE=${UV_COMPILE_BYTECODE:-1} \
    "$venv/bin/uv" pip install --quiet --python "$venv/bin/python" "$@" ||
    "$venv/bin/python" -m pip install --quiet "$@"
}

# side_environment NAME REQUIREMENT...: fills $home/NAME, for packages that clash with the main set.
side_environment() {
  local name=$1 inputs
  shift
  inputs=$(echo "$*" | requirements_digest -)
  is_current "$name" "$inputs" && return
  echo "Installing $home/$name" >&2
  "$python" -m venv --clear "$home/$name"
  UV_COMPILE_BYTECODE=0 install_into "$home/$name" "$@" # the tests import few of the modules
  mark_done "$name" "$inputs"
}

# cuda_environment: fills $home/cuda, with the extra that CUDA_EXTRA names. The locks hold CUDA 12.
cuda_environment() {
  local extra=${CUDA_EXTRA:-cuda12}
  if [[ $extra == cuda12 ]]; then locked "$lock"; else locked; fi
  side_environment cuda "${constraints[@]}" -e ".[$extra,eval]" pytest "${pins[@]}"
}

# point_wheels_at PYTHON PREFIX: ROS's wheels name their build machine's include folders.
point_wheels_at() {
  local python_include numpy_include
  python_include=$("$1" -c 'import sysconfig; print(sysconfig.get_path("include"))')
  numpy_include=$("$1" -c 'import numpy; print(numpy.get_include())')
  sed -i -E "s#/opt/python/[^;\"]*/numpy/_core/include#$numpy_include#g
    s#/opt/python/[^;\"]*/include/python3\.[0-9]+#$python_include#g" \
    "$2"/share/*/cmake/*generator_pyExport.cmake
}
