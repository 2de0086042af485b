"""The node's health on /diagnostics."""

import statistics
import time
from collections import deque
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

from tracker_node.pipeline.detections import DetectionQueue
from tracker_node.pipeline.intake import Intake
from tracker_node.pipeline.placing import Placing
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.tracking import MultiTracker

_PERIOD = 1.0
_WINDOW = 60  # frames
_MANY_DROPPED = 0.2
_SILENCE = 2.0


class Diagnostics:
    """Each of the `sensors` has a `trouble`, which is empty while all is well."""

    def __init__(
        self,
        node: Node,
        tracker: MultiTracker,
        intake: Intake,
        sensors: Sequence[Placing | DetectionQueue],
    ) -> None:
        self._node, self._tracker, self._intake, self._sensors = node, tracker, intake, sensors
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._timer = node.create_timer(
            _PERIOD, self._report, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._intervals: deque[float] = deque(maxlen=_WINDOW)
        self._advances: deque[float] = deque(maxlen=_WINDOW)
        self._delays: deque[float] = deque(maxlen=_WINDOW)
        self._gaps: deque[int] = deque(maxlen=_WINDOW)
        self._arrived = -float("inf")
        self._tracked = self._dropped = 0

    def note(self, header: Header) -> None:
        """Count a tracked frame. Those that never arrived show as gaps in the stamps."""
        stamp, self._arrived = nanoseconds(header), time.monotonic()
        if (step := self._intake.timeline.step) > 0:
            self._intervals.append(step / 1e9)
        # Arrival times jitter, so only stamps can show a gap.
        if (advance := self._intake.timeline.advance / 1e9) > 0:
            self._advances.append(advance)
            missing = round(advance / _period(self._advances)) - 1
            self._gaps.append(max(missing, 0) if advance < _SILENCE else 0)
            self._dropped += self._gaps[-1]
        self._tracked += 1
        if not self._intake.timeline.by_arrival:
            self._delays.append((self._node.get_clock().now().nanoseconds - stamp) / 1e6)

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        self._node.destroy_publisher(self._publisher)

    def _report(self) -> None:
        inspection, backend = self._tracker.inspect(), self._tracker.backend
        camera, agreement = inspection.camera_motion() if inspection else ("unknown", 0.0)
        silent = time.monotonic() - self._arrived > _SILENCE
        sensors = *self._sensors, self._tracker.built_in
        troubles = {
            "No images": silent,
            **dict.fromkeys(self._intake.troubles, True),
            **{each.trouble: True for each in sensors if each and each.trouble},
            "Dropping frames": sum(self._gaps) > _MANY_DROPPED * len(self._gaps),
            "Cannot follow the camera's motion": camera == "lost",
            "The GPU failed; running on the CPU": backend.failed,
        }
        rate = 1 / _period(self._intervals) if self._intervals and not silent else 0
        values = {
            "Input rate (Hz)": f"{rate:.1f}",
            "Frames tracked": self._tracked,
            "Frames dropped": self._dropped,
            "Frames malformed": self._intake.malformed,
            "Format changes": self._intake.changes,
            "Delay (ms)": f"{statistics.median(self._delays or [0]):.1f}",
            "Back end": backend.name,
            "Back end reason": backend.reason,
            "Camera motion": camera,
            "Camera motion agreement": f"{agreement:.2f}",
        }
        if detector := self._tracker.built_in:
            values["Detector"] = "cuda" if detector.model.on_gpu else "cpu"
        present = [text for text, is_present in troubles.items() if is_present]
        trouble, values["Warnings"] = next(iter(present), None), "; ".join(present)
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if trouble else DiagnosticStatus.OK,
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: Tracking",
            message=trouble or "Tracking",
            hardware_id=self._node.resolve_topic_name("image"),
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        header = Header(stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(DiagnosticArray(header=header, status=[status]))


def _period(intervals: deque[float]) -> float:
    """The camera's own: a low quantile, which dropped frames do not lengthen."""
    return sorted(intervals)[len(intervals) // 4]
