# rosidl installs `tracker_node.msg` in a folder of its own; this lets a checkout find it.
from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)
