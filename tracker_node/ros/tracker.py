"""The tracker node."""

from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from rclpy.qos_overriding_options import QoSOverridingOptions
from sensor_msgs.msg import Image
from std_srvs.srv import Trigger

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.media.encodings import decode_image
from tracker_node.msg import TrackArray
from tracker_node.ros.camera import CameraSubscription
from tracker_node.ros.debug_images import DebugImages
from tracker_node.ros.messages import nanoseconds, track_array
from tracker_node.ros.parameters import declare, take_overrides
from tracker_node.ros.running import Spinner, run_node
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, SettingsError
from tracker_node.tracking.frames import check_image
from tracker_node.tracking.warm_up import warm_up

_WARNING_PERIOD = 5.0


class TrackerNode(LifecycleNode):
    """Configuring warms the kernels and advertises; activating subscribes to the camera."""

    def __init__(self) -> None:
        super().__init__("tracker", automatically_declare_parameters_from_overrides=True)
        settings, options = take_overrides(self, MultiTrackerSettings, NodeOptions)
        self.options = NodeOptions(**options)
        self._tracker = MultiTracker(MultiTrackerSettings(**settings))
        declare(self, self._tracker.settings)
        declare(self, self.options, read_only=True)
        self.add_on_set_parameters_callback(self._change_settings)
        self.create_service(Trigger, "reset", self._reset)
        self._camera: CameraSubscription | None = None
        self._debug: DebugImages | None = None
        self._first_stamp: int | None = None

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.get_logger().info("Loading kernels (the first start compiles them)")
        warm_up(self._tracker.settings)
        overridable = QoSOverridingOptions.with_default_policies()
        self._tracks = self.create_publisher(
            TrackArray, "tracks", 10, qos_overriding_options=overridable
        )
        self._debug = DebugImages(self)
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._camera = CameraSubscription(self, self.options, self._track)
        self.get_logger().info(f"Active, tracking with {self._tracker.settings.method}")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._camera:
            self._camera.close()
        self._camera = None
        self._tracker.reset()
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
        tracks = self._tracker.update(image, (stamp - self._first_stamp) / 1e9)
        self._tracks.publish(track_array(message.header, tracks))
        if self._debug and (inspection := self._tracker.inspect()):
            self._debug.publish(message.header, image, tracks, inspection)

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._tracker.reset()
        response.success, response.message = True, "Cleared the background and all tracks"
        return response

    def _change_settings(self, parameters: list[Parameter]) -> SetParametersResult:
        values = self._tracker.settings.model_dump()
        values.update({each.name: each.value for each in parameters if each.name in values})
        try:
            self._tracker.settings = MultiTrackerSettings(**values)
        except SettingsError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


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
