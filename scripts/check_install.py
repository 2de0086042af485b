"""Imports the product, and with --node its ROS node. If that fails, it says why and exits 1."""

import importlib
import sys
import traceback

_LIBRARIES = "numpy numba cv2 scipy.fft av pywt pydantic rosbags.rosbag2 imagesize"
_INSTALL = "Upgrade pip, then `pip install` the checkout with this Python"


def remedy(error: BaseException) -> str:
    text = "".join(traceback.format_exception(error))
    if "libGL.so" in text or "libgthread" in text or "libglib" in text:
        return "OpenCV needs system libraries: sudo apt install libgl1 libglib2.0-0"
    if "coverage" in text and "numba" in text:
        return 'numba needs a newer coverage than the system\'s: pip install "coverage>=7.6.1"'
    if any(sign in text for sign in ("_ARRAY_API", "multiarray", "binary incompatibility")):
        return "A library was built for another numpy. Keep your distribution's major version"
    if isinstance(error, ModuleNotFoundError):
        missing = str(error.name)
        if missing.startswith("rcl") or missing.endswith(("_msgs", "_srvs", ".msg", ".srv")):
            return "Source ROS 2 and the built workspace, and install what package.xml names"
        return _INSTALL
    return f"The whole error:\n{text}"


def main() -> None:
    node = ["rclpy", "tracker_node.ros.tracker"] if "--node" in sys.argv else []
    for module in [*_LIBRARIES.split(), "tracker_node.cli.app", *node]:
        try:
            importlib.import_module(module)
        except Exception as error:
            sys.exit(f"{sys.executable} cannot import {module}: {error}\n{remedy(error)}")


if __name__ == "__main__":
    main()
