"""Every setting, declared once. Parameters, config/tracker.yaml, flags and docs follow from it."""

from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from tracker_node.foreground import network
from tracker_node.foreground.weights import check_layers, load_weights
from tracker_node.kernels import MOST_THREADS
from tracker_node.tracking.declared import DeclaredSettings
from tracker_node.tracking.multi import existence
from tracker_node.tracking.multi.roi import read_roi
from tracker_node.wavelets.filter_banks import named_wavelet

MethodName = Literal[
    "auto",
    "subband_fusion",
    "cross_section",
    "dual_tree",
    "wavelet_packet",
    "full_resolution",
    "ll2",
]

BackendName = Literal["auto", "cpu", "cuda"]
BACKEND_HELP = (
    "Where the kernels run. auto takes CUDA if a GPU gives the CPU's results, and is faster or "
    "frees the CPU."
)

_LEAST_WORKING_SIZE = 64
MOST_PARTICLES = 2**21  # for all objects together

# Changing any other setting starts the tracker again.
LIVE_SETTINGS = {
    *("threshold", "min_contrast", "background_time", "min_size", "max_size", "agility"),
    *("confirm_time", "coast_time", "memory_time", "stop_time", "birth_score", "unnamed_movers"),
    *("detector_width", "detector_height", "detector_fit", "threads"),
    *("detector_classes", "detector_rate", "detector_crops"),
}


class MultiTrackerSettings(DeclaredSettings):
    method: MethodName = Field(default="auto", description="The tracking method.")
    wavelet: str = Field(
        default="",
        description="zbo6.6 or any discrete wavelet of PyWavelets. Empty takes the method's own.",
    )
    weights: str = Field(
        default="",
        description="A file of weights for `auto`, from `make fit`. Empty takes the package's own.",
    )
    subbands: int = Field(
        default=3,
        ge=1,
        le=8,
        description="How many subbands are chosen. `auto` reads them all, and wavelet_packet "
        "decides for itself.",
    )
    threshold: float = Field(
        default=3.3,
        ge=1.0,
        le=20.0,
        description="How sure a place must be to count as an object: for the papers' methods, "
        "standard deviations from the background. Raise it against phantoms in leaves or noise.",
    )
    min_contrast: float = Field(
        default=8.0,
        ge=1.0,
        le=128.0,
        description="The faintest change that counts, in grey levels of 255. "
        "`auto` has no hard floor, and grows less keen as this rises. "
        "Lower it to find faint objects.",
    )
    background_time: float = Field(
        default=30.0,
        ge=0.5,
        le=3600.0,
        description="Seconds over which the background follows slow changes.",
    )
    min_size: float = Field(
        default=0.008,
        ge=0.0,
        le=1.0,
        description="The smallest object: the square root of its box's share of the frame's area.",
    )
    max_size: float = Field(
        default=1.0, ge=0.0, le=1.0, description="The largest new object, measured as min_size is."
    )
    roi_mask: str = Field(
        default="",
        description="An image file, stretched over the frame: motion counts only where it is "
        "light. Empty watches the whole frame.",
    )
    particles: int = Field(
        default=256,
        ge=16,
        le=16384,
        description="Particles for each object. More give steadier boxes and take longer.",
    )
    agility: float = Field(
        default=0.4,
        ge=0.01,
        le=50.0,
        description="How much an object's velocity may change in a second, in its own sizes a "
        "second. Raise it for sharp turns; lower it to coast straighter.",
    )
    confirm_time: float = Field(
        default=0.0,
        ge=0.0,
        le=10.0,
        description="The least seconds that a new object must be seen before it is reported. "
        "With 0 it is reported as soon as it is more likely than not.",
    )
    coast_time: float = Field(
        default=0.5,
        ge=0.0,
        le=60.0,
        description="The most seconds that a vanished object is still reported, at its predicted "
        "place. A doubtful one ends sooner, and one behind others lasts up to 5 times as long.",
    )
    memory_time: float = Field(
        default=5.0,
        ge=0.0,
        le=600.0,
        description="Seconds within which a lost object gets its id back when it shows again.",
    )
    stop_time: float = Field(
        default=30.0,
        ge=1.0,
        le=86400.0,
        description="Seconds that an object may stand still before it becomes background.",
    )
    camera_motion: bool = Field(
        default=True,
        description="Follow the camera's own motion. It costs little while that is still.",
    )
    birth_score: float = Field(
        default=0.5,
        ge=0.0,
        le=1.0,
        description="The score that a detection needs to start a track. Any score continues one.",
    )
    unnamed_movers: bool = Field(
        default=False,
        description="While a detector is at work, also report what moves and is not among its "
        "boxes, with an empty label.",
    )
    detector_model: str = Field(
        default="",
        description="An ONNX file of a detector to run in this process: an export of Ultralytics, "
        "or of DETR. It needs the `detector` extra.",
    )
    detector_classes: str = Field(
        default="",
        description="The classes to track, between commas, of that detector or an outside one. "
        "Empty takes all.",
    )
    detector_rate: float = Field(
        default=5.0,
        ge=0.5,
        le=1000.0,
        description="The most frames a second that detector_model looks at.",
    )
    detector_crops: int = Field(
        default=1,
        ge=0,
        le=16,
        description="The most enlarged crops around small movers that it looks at with each. "
        "A crop takes as long as a frame.",
    )
    detector_width: int = Field(
        default=0,
        ge=0,
        le=16384,
        description="The width of the image that an outside detector's boxes are in: its "
        "network's, or 1 for fractions. With 0 they are in the camera's pixels.",
    )
    detector_height: int = Field(
        default=0,
        ge=0,
        le=16384,
        description="That image's height. With 0 it is square.",
    )
    detector_fit: Literal["stretch", "letterbox", "corner"] = Field(
        default="stretch",
        description="How the camera's image was fitted into that one: stretched, padded on both "
        "sides, or padded on the right and below.",
    )
    max_objects: int = Field(
        default=128,
        ge=1,
        le=1024,
        description="The most objects tracked at once. Past it, new ones wait, the largest first.",
    )
    working_size: int = Field(
        default=0,
        ge=0,
        le=8192,
        description="Frames are shrunk by a whole factor until their longer side is at most this "
        "many pixels. Raise it for tiny objects in large frames. "
        "0 takes the method's own: 640 for `auto`, else 1024.",
    )
    backend: BackendName = Field(default="auto", description=BACKEND_HELP)
    threads: int = Field(
        default=0,
        ge=0,
        le=MOST_THREADS,
        description="The most cores that OpenCV, in the whole process, and `detector_model` use. "
        "With 0 OpenCV is left as it is. The tracker's own work takes one.",
    )
    seed: int = Field(
        default=0, ge=0, le=2**31 - 1, description="The same seed and frames give the same tracks."
    )

    @property
    def files(self) -> list[Path]:
        """Those that it names, which no output may replace."""
        names = self.weights, self.roi_mask, self.detector_model
        return [Path(each).expanduser() for each in names if each]

    @field_validator("wavelet")
    @classmethod
    def _check_wavelet(cls, name: str) -> str:
        if name:
            named_wavelet(name)
        return name

    @field_validator("weights")
    @classmethod
    def _check_weights(cls, name: str) -> str:
        if name:
            check_layers(load_weights(name), network.LAYERS | existence.LAYERS)
        return name

    @field_validator("detector_model")
    @classmethod
    def _check_model(cls, name: str) -> str:
        if name.endswith((".pt", ".pth", ".safetensors", ".engine")):
            raise ValueError("export it to ONNX first, as `yolo export format=onnx` does")
        return name

    @field_validator("working_size")
    @classmethod
    def _check_working_size(cls, size: int) -> int:
        if 0 < size < _LEAST_WORKING_SIZE:
            raise ValueError(f"it must be 0, or at least {_LEAST_WORKING_SIZE}")
        return size

    @field_validator("roi_mask")
    @classmethod
    def _check_roi(cls, name: str) -> str:
        if name:
            read_roi(name, (1, 1))
        return name

    @field_validator("detector_height")
    @classmethod
    def _check_detector_size(cls, height: int, info: ValidationInfo) -> int:
        if height and not info.data.get("detector_width"):
            raise ValueError("it needs detector_width too")
        return height

    @field_validator("max_objects")
    @classmethod
    def _check_total(cls, objects: int, info: ValidationInfo) -> int:
        if objects * info.data.get("particles", 0) > MOST_PARTICLES:
            raise ValueError(f"times particles it must be at most {MOST_PARTICLES}")
        return objects

    @field_validator("max_size")
    @classmethod
    def _check_sizes(cls, largest: float, info: ValidationInfo) -> float:
        if largest <= info.data.get("min_size", 0):
            raise ValueError("it must be above min_size")
        return largest
