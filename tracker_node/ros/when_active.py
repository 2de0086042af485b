"""`when_active NODE COMMAND...`: wait until a lifecycle node is active, then become the command."""

import os
import signal
import sys
import time

import rclpy
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.signals import SignalHandlerOptions

_POLL = 0.2  # seconds
_ANSWER_TIME = 1.0  # a node that is compiling does not answer


def wait_until_active(name: str) -> None:
    node = rclpy.create_node("when_active")
    node.get_logger().info(f"Waiting until {name} is active")
    client = node.create_client(GetState, f"{name}/get_state")
    while True:
        if client.service_is_ready():
            answer = client.call_async(GetState.Request())
            rclpy.spin_until_future_complete(node, answer, timeout_sec=_ANSWER_TIME)
            if not answer.done():
                client.remove_pending_request(answer)
            elif answer.result().current_state.id == State.PRIMARY_STATE_ACTIVE:
                node.destroy_node()
                return
        time.sleep(_POLL)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    _, name, *command = sys.argv
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # there is nothing to save
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    wait_until_active(name)
    rclpy.shutdown()
    try:
        os.execvp(command[0], command)
    except OSError as error:
        sys.exit(f"Cannot run {command[0]}: {error.strerror}")


if __name__ == "__main__":
    main()
