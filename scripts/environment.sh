# Where this checkout's environments live, and how to fill one. Sourced by the other scripts.
# They lie outside the checkout because CMake refuses numpy's include path inside it.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
python=${PYTHON:-python3}
wheels_distro=${ROS_WHEELS:-jazzy}
read -ra pins <<<"${PINS:-}" # further requirements, such as numpy==1.26.*

# A ROS 2 that activate.sh brought in is ours, not the user's.
sourced_distro=
if [[ -n ${ROS_DISTRO:-} && ${ROS_VERSION:-2} == 2 && -z ${TRACKER_NODE_WHEELS:-} ]]; then
  sourced_distro=$ROS_DISTRO
fi

digest() { sha256sum | cut -c1-12; }

key=$(echo "$checkout $("$python" -V) $sourced_distro $wheels_distro${PINS:-}" | digest)
home=${XDG_CACHE_HOME:-$HOME/.cache}/tracker_node/checkout-$key

# is_current NAME DIGEST: whether the step NAME last succeeded on the same inputs.
is_current() { [[ $(cat "$home/$1.done" 2>/dev/null) == "$2" ]]; }
mark_done() { echo "$2" >"$home/$1.done"; }

# install_into VENV REQUIREMENT...: uv is many times faster; pip knows the user's pip settings.
install_into() {
  local venv=$1
  shift
  [[ -x $venv/bin/uv ]] || "$venv/bin/python" -m pip install --quiet uv
  "$venv/bin/uv" pip install --quiet --compile-bytecode --python "$venv/bin/python" "$@" ||
    "$venv/bin/python" -m pip install --quiet "$@"
}

# side_environment NAME REQUIREMENT...: fills $home/NAME, for packages that clash with the main set.
side_environment() {
  local name=$1 inputs
  shift
  inputs=$(echo "$*" | cat - "$checkout/pyproject.toml" | digest)
  is_current "$name" "$inputs" && return
  echo "Installing $home/$name" >&2
  "$python" -m venv --clear "$home/$name"
  install_into "$home/$name" "$@"
  mark_done "$name" "$inputs"
}
