"""The trackers: frames in, tracks out."""

from tracker_node.tracking.declared import SettingsError
from tracker_node.tracking.multi_tracker import MultiTracker
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.target_settings import TargetTrackerSettings
from tracker_node.tracking.target_tracker import TargetTracker
from tracker_node.tracking.track import Track, TrackState

__all__ = [
    "MultiTracker",
    "MultiTrackerSettings",
    "SettingsError",
    "TargetTracker",
    "TargetTrackerSettings",
    "Track",
    "TrackState",
]
