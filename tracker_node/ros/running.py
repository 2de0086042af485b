"""Starting and stopping a node's process."""

import gc
import logging
import signal
import sys
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from tracker_node.kernels import on_compiling
from tracker_node.media.addresses import without_passwords
from tracker_node.media.clip import InputError
from tracker_node.ros.requests import refuse_failing_requests
from tracker_node.tracking import SettingsError
from tracker_node.tracking.runtime.warm_up import COMPILING

_POLL = 0.1
_SIGNALS = signal.SIGINT, signal.SIGTERM


class Spinner:
    """Spins a node until a signal comes. rclpy's own handler races with spin, and can exit 1."""

    def __init__(self) -> None:
        self.stopped = False
        for number in _SIGNALS:
            signal.signal(number, self._stop)
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        self.executor = SingleThreadedExecutor()

    def spin_until(self, done: Callable[[], bool] = lambda: False) -> None:
        while not self.stopped and not done():
            self.executor.spin_once(timeout_sec=_POLL)

    def _stop(self, *_: object) -> None:
        self.stopped = True


class _ToRosLog(logging.Handler):
    """The library's warnings, in the node's log."""

    def __init__(self, name: str) -> None:
        super().__init__(logging.WARNING)
        self._log = get_logger(name)

    def emit(self, record: logging.LogRecord) -> None:
        self._log.warning(record.getMessage())


def run_node(name: str, create: Callable[[], Node], work: Callable[..., None]) -> None:
    """Call `work(node, spinner)`, and turn what a user can mend into one line and exit code 1."""
    spinner = Spinner()
    logging.getLogger("tracker_node").addHandler(_ToRosLog(name))
    try:
        with on_compiling(lambda: get_logger(name).info(COMPILING)):
            node = create()
            refuse_failing_requests(node)
            spinner.executor.add_node(node)
            try:
                work(node, spinner)
            finally:
                spinner.executor.shutdown()
                node.destroy_node()
    except (InputError, SettingsError, OSError) as error:
        get_logger(name).fatal(without_passwords(str(error)))
        sys.exit(1)
    except KeyboardInterrupt:
        get_logger(name).info("Stopped while compiling. The next start goes on from here")
    finally:
        # Python drops its own handlers on the way out, where a second Ctrl-C would kill it.
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
        gc.freeze()  # or Python spends half a second on collecting numba's objects
