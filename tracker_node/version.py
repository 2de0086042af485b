"""The version, here because colcon's copy of the package has no pip metadata."""

VERSION = "0.2.0"
