"""Child processes of tests."""

import signal
import time


def interrupt_again_and_again(process, number=signal.SIGINT):
    """As an impatient user would, until it exits. Returns its exit code."""
    deadline = time.monotonic() + 60
    while process.poll() is None:
        process.send_signal(number if time.monotonic() < deadline else signal.SIGKILL)
        time.sleep(0.01)
    return process.returncode
