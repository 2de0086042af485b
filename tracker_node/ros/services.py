"""The tracker node's services."""

from collections.abc import Callable

from rclpy.node import Node
from std_srvs.srv import Trigger

from tracker_node.pipeline.placing import Placing
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.srv import Follow, FollowAt, Release
from tracker_node.tracking.ensemble import Ensemble


class Services:
    def __init__(
        self, node: Node, ensemble: Ensemble, placing: Placing, age_of: Callable[[int], float]
    ) -> None:
        self._ensemble, self._placing, self._age_of = ensemble, placing, age_of
        node.create_service(Trigger, "reset", self._reset)
        node.create_service(Follow, "follow", self._follow)
        node.create_service(FollowAt, "follow_at", self._follow_at)
        node.create_service(Release, "release", self._release)

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._ensemble.reset()
        self._placing.reset()
        response.success, response.message = True, "Cleared the background and all tracks"
        return response

    def _follow(self, request: Follow.Request, response: Follow.Response) -> Follow.Response:
        box = request.box.x, request.box.y, request.box.width, request.box.height
        try:
            if request.track_id and any(box):
                raise ValueError("give a track_id or a box, not both")
            if request.track_id:
                response.id = self._ensemble.follow_track(request.track_id)
            else:
                response.id = self._ensemble.follow_box(box)
            response.success = True
        except ValueError as error:
            response.message = str(error)
        return response

    def _follow_at(
        self, request: FollowAt.Request, response: FollowAt.Response
    ) -> FollowAt.Response:
        box = request.box.x, request.box.y, request.box.width, request.box.height
        age = self._age_of(nanoseconds(request))
        try:
            if any(box[2:]):
                response.id = self._ensemble.follow_box(box, age)
            else:
                response.id = self._ensemble.follow_point(box[:2], age)
            response.success = True
        except ValueError as error:
            response.message = str(error)
        return response

    def _release(self, request: Release.Request, response: Release.Response) -> Release.Response:
        try:
            self._ensemble.release(request.id)
            response.success = True
        except ValueError as error:
            response.message = str(error)
        return response
