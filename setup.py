"""pip installs the ROS-free core from pyproject.toml; colcon builds from CMakeLists.txt."""

import setuptools

# An old one cannot read pyproject.toml. It would install an empty UNKNOWN-0.0.0, and succeed.
if int(setuptools.__version__.split(".")[0]) < 77:
    raise SystemExit(
        f"tracker-node needs setuptools 77 or later, and pip is using {setuptools.__version__}. "
        "Run `python -m pip install --upgrade pip` and try again."
    )

setuptools.setup()
