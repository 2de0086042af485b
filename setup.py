"""pip installs the ROS-free core from pyproject.toml; colcon builds from CMakeLists.txt."""

from setuptools import setup

setup()
