"""The tracker node."""

import gc
import traceback

from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from sensor_msgs.msg import CompressedImage, Image

from tracker_node.configuration.files import NODE_GROUPS
from tracker_node.configuration.node_options import LIVE_OPTIONS, NodeOptions
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.media.encodings import decode_compressed, decode_image
from tracker_node.ros.camera import CameraSubscription
from tracker_node.ros.messages import nanoseconds
from tracker_node.ros.outputs import Outputs
from tracker_node.ros.parameters import Parameters
from tracker_node.ros.placing import Placing
from tracker_node.ros.running import Spinner, run_node
from tracker_node.ros.services import Services
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.frames import check_image
from tracker_node.tracking.warm_up import warm_up

_WARNING_PERIOD = 5.0


class TrackerNode(LifecycleNode):
    """Configuring warms the kernels and advertises; activating subscribes to the camera."""

    def __init__(self) -> None:
        super().__init__("tracker", automatically_declare_parameters_from_overrides=True)
        fixed = {*NodeOptions.model_fields, *WorldOptions.model_fields} - LIVE_OPTIONS
        parameters = Parameters(self, NODE_GROUPS, fixed)
        settings, _, world, following = parameters.settings
        self._placing = Placing(self, world)
        self._ensemble = Ensemble(settings, following)
        self._apply(*parameters.settings)
        parameters.on_change(self._apply)
        Services(self, self._ensemble)
        self._camera: CameraSubscription | None = None
        self._outputs: Outputs | None = None
        self._first_stamp: int | None = None

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            warm_up(self._ensemble.automatic.settings)
            warm_up(self._ensemble.following)
            self._outputs = Outputs(self, self._ensemble, self._placing)
        except Exception:  # rclpy would swallow it
            self.get_logger().error(traceback.format_exc())
            return TransitionCallbackReturn.FAILURE
        # A full collection would walk all that numba has loaded, and stall several frames.
        gc.collect()
        gc.freeze()
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._camera = CameraSubscription(self, self.options, self._track)
        method, backend = self._ensemble.automatic.settings.method, self._ensemble.automatic.backend
        self.get_logger().info(
            f"Active, tracking with {method} on {backend.name}: {backend.reason}"
        )
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._camera:
            self._camera.close()
        self._camera = None
        self._ensemble.reset()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._outputs:
            self._outputs.close()
        self._outputs = None
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        return self.on_cleanup(state)

    def _track(self, message: Image | CompressedImage) -> None:
        assert self._outputs
        try:
            if isinstance(message, CompressedImage):
                image = check_image(decode_compressed(message.data, message.format))
            else:
                image = check_image(decode_image(message))
        except ValueError as error:
            self._outputs.diagnostics.malformed += 1
            warning = f"Dropped a malformed image: {error}"
            self.get_logger().warning(warning, throttle_duration_sec=_WARNING_PERIOD)
            return
        # Counting from the first stamp keeps the nanoseconds that a float since 1970 would lose.
        stamp = nanoseconds(message.header)
        self._first_stamp = stamp if self._first_stamp is None else self._first_stamp
        seconds, topics = (stamp - self._first_stamp) / 1e9, self._outputs.detections
        self._ensemble.update(
            image, seconds, **topics.take(message.header, seconds) if topics else {}
        )
        self._outputs.publish(message.header, image)

    def _apply(
        self,
        settings: MultiTrackerSettings,
        options: NodeOptions,
        _: WorldOptions,
        following: TargetTrackerSettings,
    ) -> None:
        self._ensemble.automatic.settings = settings
        self.options = options
        self._ensemble.following, self._ensemble.detects = following, options.detect


def _serve(node: TrackerNode, spinner: Spinner) -> None:
    if node.options.autostart:
        for transition in node.trigger_configure, node.trigger_activate:
            if transition() != TransitionCallbackReturn.SUCCESS:
                raise RuntimeError(f"the node failed in {transition.__name__}")
    spinner.spin_until()


def main() -> None:
    run_node("tracker", TrackerNode, _serve)


if __name__ == "__main__":
    main()
