"""The node's side of test/promises."""

from promises import surface

SUBSCRIBED = {
    "image": "sensor_msgs/msg/Image",
    "camera_info": "sensor_msgs/msg/CameraInfo",
    "detections": "vision_msgs/msg/Detection2DArray",
    "clicked_point": "geometry_msgs/msg/PointStamped",
    "odometry": "nav_msgs/msg/Odometry",
    "pose": "geometry_msgs/msg/PoseStamped",
}
PUBLISHED = {
    "tracks": "tracker_node/msg/TrackArray",
    "tracked_detections": "vision_msgs/msg/Detection2DArray",
    "markers": "visualization_msgs/msg/MarkerArray",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
    "debug/overlay": "sensor_msgs/msg/Image",
    "debug/subbands": "sensor_msgs/msg/Image",
    "debug/foreground": "sensor_msgs/msg/Image",
    "debug/motion": "sensor_msgs/msg/Image",
}
SERVED = {
    "follow": "tracker_node/srv/Follow",
    "release": "tracker_node/srv/Release",
    "reset": "std_srvs/srv/Trigger",
    "tracker/change_state": "lifecycle_msgs/srv/ChangeState",
}


def test_the_players_released_parameters_are_still_there(released):
    wanted = {line for line in released if line.startswith("player ")}
    assert wanted
    assert surface.broken(wanted, list(surface.player_parameters())) == []


def test_the_released_topics_and_services_are_still_there(rig):
    def offered(ask):
        entries = (entry for name in nodes for entry in ask(name, rig.namespace))
        return {name.removeprefix(f"{rig.namespace}/"): kinds[0] for name, kinds in entries}

    nodes = {"tracker": "odometry", "second": "pose"}
    for name, source in nodes.items():
        rig.start("tracker", "-r", f"__node:={name}", pose_source=source)
    known = rig.node.get_node_names_and_namespaces
    rig.wait(lambda: all((name, rig.namespace) in known() for name in nodes))
    for wanted, ask in [
        (SUBSCRIBED, rig.node.get_subscriber_names_and_types_by_node),
        (PUBLISHED, rig.node.get_publisher_names_and_types_by_node),
        (SERVED, rig.node.get_service_names_and_types_by_node),
    ]:
        rig.wait(lambda wanted=wanted, ask=ask: wanted.items() <= offered(ask).items())
