"""The tracker node."""

import gc
import traceback

from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from sensor_msgs.msg import CompressedImage, Image

from tracker_node.configuration.files import NODE_GROUPS
from tracker_node.configuration.node_options import LIVE_OPTIONS, NodeOptions
from tracker_node.configuration.world_options import LIVE_WORLD_OPTIONS, WorldOptions
from tracker_node.pipeline.intake import Intake
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.pipeline.video_packets import Picture
from tracker_node.ros.camera import CameraSubscription, check_transport
from tracker_node.ros.image_subscription import ImageSubscription
from tracker_node.ros.inbox import Inbox
from tracker_node.ros.outputs import Outputs
from tracker_node.ros.parameters import Parameters
from tracker_node.ros.placing import depth_subscription, subscribed_placing
from tracker_node.ros.running import Spinner, run_node
from tracker_node.ros.services import Services
from tracker_node.ros.throttling import Warnings
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.runtime.warm_up import warm_up
from tracker_node.world.ranging import warm_up_ranging


class TrackerNode(LifecycleNode):
    """Configuring warms the kernels and advertises; activating subscribes to the camera."""

    def __init__(self) -> None:
        super().__init__("tracker", automatically_declare_parameters_from_overrides=True)
        fixed = {*NodeOptions.model_fields, *WorldOptions.model_fields} - LIVE_OPTIONS
        fixed -= LIVE_WORLD_OPTIONS
        parameters = Parameters(self, NODE_GROUPS, fixed)
        settings, options, world, following = parameters.settings
        check_transport(options.image_transport)
        self._warn = Warnings(self).warn
        self._inbox = Inbox(self)
        self._placing = subscribed_placing(self, self._inbox, world, self._warn)
        self._ensemble = Ensemble(settings, following, True, options.follow_buffer_time)
        self._intake = Intake(self._warn)
        self._apply(*parameters.settings)
        parameters.on_change(self._apply)
        Services(
            self, self._ensemble, self._placing, lambda stamp: self._intake.timeline.age_of(stamp)
        )
        self._camera: CameraSubscription | None = None
        self._depth: ImageSubscription | None = None
        self._outputs: Outputs | None = None

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            warm_up(self._ensemble.automatic.settings)
            warm_up(self._ensemble.following)
            if self._placing.options.range_source != "ground":
                warm_up_ranging()
            self._intake = Intake(self._warn)
            self._outputs = Outputs(
                self,
                self._inbox,
                self._ensemble,
                self._placing,
                self._intake,
                self._warn,
                self.options.marker_frame,
            )
        except Exception:  # rclpy would swallow it
            self.get_logger().error(traceback.format_exc())
            return TransitionCallbackReturn.FAILURE
        # A full collection would walk all that numba has loaded, and stall several frames.
        gc.collect()
        gc.freeze()
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._camera = CameraSubscription(self, self.options, self._track, self._warn)
        self._depth = depth_subscription(self, self.options, self._placing)
        method, backend = self._ensemble.automatic.settings.method, self._ensemble.automatic.backend
        self.get_logger().info(
            f"Active, tracking with {method} on {backend.name}: {backend.reason}"
        )
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        for subscription in filter(None, (self._camera, self._depth)):
            subscription.close()
        self._camera = self._depth = None
        self._ensemble.reset()
        self._placing.reset()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._outputs:
            self._outputs.close()
        self._outputs = None
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        return self.on_cleanup(state)

    def _track(self, message: Image | CompressedImage | Picture) -> None:
        assert self._outputs
        if not (taken := self._intake.take(message, self.get_clock().now().nanoseconds)):
            return
        self._inbox.drain()
        if self._depth:
            self._depth.drain()
        (image, seconds), topics = taken, self._outputs.detections
        if self._intake.timeline.step < 0:
            self._ensemble.reset()
        stamp = nanoseconds(message.header)
        found = topics.queue.take(stamp, seconds) if topics else {}
        self._placing.look(stamp, message.header.frame_id, image.shape, seconds)
        geometry = self._placing.geometry() if self._ensemble.detects else None
        self._ensemble.update(image, seconds, geometry=geometry, **found)
        self._outputs.publish(message.header, image, seconds)

    def _apply(
        self,
        settings: MultiTrackerSettings,
        options: NodeOptions,
        world: WorldOptions,
        following: TargetTrackerSettings,
    ) -> None:
        self._placing.retune(world)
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
