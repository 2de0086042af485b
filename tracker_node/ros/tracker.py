"""The tracker node."""

from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.qos_overriding_options import QoSOverridingOptions
from sensor_msgs.msg import Image

from tracker_node.configuration.files import NODE_GROUPS
from tracker_node.configuration.node_options import LIVE_OPTIONS, NodeOptions
from tracker_node.media.encodings import decode_image
from tracker_node.msg import TrackArray
from tracker_node.ros.camera import CameraSubscription
from tracker_node.ros.debug_images import DebugImages
from tracker_node.ros.messages import nanoseconds, track_array
from tracker_node.ros.parameters import Parameters
from tracker_node.ros.running import Spinner, run_node
from tracker_node.ros.services import Services
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.frames import check_image
from tracker_node.tracking.warm_up import warm_up, warm_up_following

_WARNING_PERIOD = 5.0


class TrackerNode(LifecycleNode):
    """Configuring warms the kernels and advertises; activating subscribes to the camera."""

    def __init__(self) -> None:
        super().__init__("tracker", automatically_declare_parameters_from_overrides=True)
        parameters = Parameters(self, NODE_GROUPS, NodeOptions.model_fields.keys() - LIVE_OPTIONS)
        settings, _, following = parameters.settings
        self._ensemble = Ensemble(settings, following)
        self._apply(*parameters.settings)
        parameters.on_change(self._apply)
        Services(self, self._ensemble)
        self._camera: CameraSubscription | None = None
        self._debug: DebugImages | None = None
        self._first_stamp: int | None = None

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.get_logger().info("Loading kernels (the first start compiles them)")
        warm_up(self._ensemble.automatic.settings)
        warm_up_following(self._ensemble.following)
        overridable = QoSOverridingOptions.with_default_policies()
        self._tracks = self.create_publisher(
            TrackArray, "tracks", 10, qos_overriding_options=overridable
        )
        self._debug = DebugImages(self)
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._camera = CameraSubscription(self, self.options, self._track)
        self.get_logger().info(f"Active, tracking with {self._ensemble.automatic.settings.method}")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._camera:
            self._camera.close()
        self._camera = None
        self._ensemble.reset()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._debug:
            self._debug.close()
            self.destroy_publisher(self._tracks)
        self._debug = None
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        return self.on_cleanup(state)

    def _track(self, message: Image) -> None:
        try:
            image = check_image(decode_image(message))
        except ValueError as error:
            warning = f"Dropped a malformed image: {error}"
            self.get_logger().warning(warning, throttle_duration_sec=_WARNING_PERIOD)
            return
        # Counting from the first stamp keeps the nanoseconds that a float since 1970 would lose.
        stamp = nanoseconds(message.header)
        self._first_stamp = stamp if self._first_stamp is None else self._first_stamp
        tracks = self._ensemble.update(image, (stamp - self._first_stamp) / 1e9)
        self._tracks.publish(track_array(message.header, tracks))
        if self._debug:
            self._debug.publish(message.header, image, tracks, self._ensemble.automatic.inspect())

    def _apply(
        self, settings: MultiTrackerSettings, options: NodeOptions, following: TargetTrackerSettings
    ) -> None:
        self.options = options
        self._ensemble.automatic.settings = settings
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
