"""The settings of a TargetTracker, declared once."""

from dataclasses import fields, replace
from typing import Any, Literal

from pydantic import Field

from tracker_node.tracking.declared import DeclaredSettings, SettingsError
from tracker_node.tracking.settings import BACKEND_HELP, BackendName
from tracker_node.tracking.target.methods import TARGET_METHODS, Recipe

_HISTOGRAMS = ("histogram", "spatial_histogram")


class TargetTrackerSettings(DeclaredSettings):
    method: Literal["auto", "vsir", "asvho", "spg", "selective_bat", "sir", "color_sir", "bat"] = (
        Field(default="auto", description="The method. Settings at `default` or 0 take its choice.")
    )
    sampler: Literal[
        "default", "sir", "auxiliary", "annealed", "sequential", "selective_bat", "bat"
    ] = Field(default="default", description="How particles are placed.")
    motion: Literal[
        "default",
        "constant_velocity",
        "pure_velocity",
        "shape_walk",
        "pure_shape_walk",
        "anisotropic",
        "elastic",
        "random_walk",
        "adaptive_walk",
    ] = Field(default="default", description="How the target may move between frames.")
    likelihood: Literal[
        "default", "ncc", "histogram", "spatial_histogram", "fragments", "correlation"
    ] = Field(default="default", description="How a particle is compared with the target.")
    update: Literal["default", "none", "blend", "library", "best_score", "svd", "guarded"] = Field(
        default="default", description="How the model follows the target's changes."
    )
    camera_motion: Literal["default", "follow", "measure", "ignore"] = Field(
        default="default",
        description="measure, as in auto, takes the camera's motion out of the velocity. follow "
        "also moves the particles with it, for a camera that jerks.",
    )
    estimate: Literal["mean", "map"] = Field(
        default="mean", description="Report the particles' weighted mean, or the best one."
    )
    particles: int = Field(default=0, ge=0, le=16384, description="How many particles or bats.")
    iterations: int = Field(default=0, ge=0, le=100, description="Moves a frame for each bat.")
    frames: int = Field(default=0, ge=0, le=32, description="The frames that ncc correlates over.")
    gain: float = Field(
        default=0.0,
        ge=0.0,
        le=1000.0,
        description="How sharply the likelihood falls with mismatch.",
    )
    agility: float = Field(
        default=1.0,
        ge=0.01,
        le=50.0,
        description="Scales the motion model's noise. Raise it for a target that darts.",
    )
    template_history: float = Field(
        default=1.0,
        ge=0.01,
        le=10.0,
        description="Seconds of patches that svd and best_score draw on, and that library replays.",
    )
    template_interval: float = Field(
        default=0.65, ge=0.0, le=600.0, description="Seconds between svd or best_score updates."
    )
    measurement_confidence: float = Field(
        default=1.0,
        ge=0.0,
        le=1.0,
        description="How far each particle of the sequential sampler steers the next. "
        "Lower it in clutter.",
    )
    color_space: Literal["rgb", "subtracted"] = Field(
        default="rgb",
        description="For histograms. subtracted ignores brightness, and cannot tell greys apart.",
    )
    histogram_range: Literal["full", "adaptive"] = Field(
        default="full",
        description="adaptive fits the bins to the colours around the target.",
    )
    coast_time: float = Field(
        default=1.0,
        ge=0.0,
        le=60.0,
        description="Seconds that a hidden target is reported as coasting before it is lost.",
    )
    backend: BackendName = Field(default="auto", description=BACKEND_HELP)
    seed: int = Field(
        default=0, ge=0, le=2**31 - 1, description="The same seed and frames give the same track."
    )

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)
        if conflict := _conflict(self, recipe_of(self)):
            raise SettingsError(conflict)


def recipe_of(settings: TargetTrackerSettings) -> Recipe:
    """The method's choices, with those that the settings make in their place."""
    given = {each.name: getattr(settings, each.name) for each in fields(Recipe)}
    recipe = TARGET_METHODS[settings.method]
    recipe = replace(recipe, **{k: v for k, v in given.items() if v not in ("default", 0)})
    # A method's own frame count is not held against parts that the user swapped in.
    if not settings.frames and (recipe.likelihood != "ncc" or not _keeps_lineage(recipe)):
        recipe = replace(recipe, frames=1)
    return recipe


def _keeps_lineage(recipe: Recipe) -> bool:
    return recipe.sampler in ("sir", "auxiliary", "annealed")


def _conflict(settings: TargetTrackerSettings, recipe: Recipe) -> str | None:
    likelihood, update = recipe.likelihood, recipe.update
    rules = [
        (
            update in ("library", "best_score", "svd") and likelihood != "ncc",
            f"update {update} replaces a template, and likelihood {likelihood} has none; "
            "use likelihood ncc, or update blend or none",
        ),
        (
            update == "guarded" and likelihood not in _HISTOGRAMS,
            f"update guarded blends a histogram, and likelihood {likelihood} has none; "
            "use a histogram likelihood, or update blend or none",
        ),
        (
            recipe.frames > 1 and likelihood != "ncc",
            f"frames {recipe.frames} needs likelihood ncc; {likelihood} looks at one frame",
        ),
        (
            recipe.frames > 1 and not _keeps_lineage(recipe),
            f"frames {recipe.frames} needs particles with a path through earlier frames, and "
            f"sampler {recipe.sampler} places them anew; use sir, auxiliary or annealed",
        ),
        (
            settings.color_space != "rgb" and likelihood not in _HISTOGRAMS,
            f"color_space {settings.color_space} is for histograms, not likelihood {likelihood}",
        ),
        (
            settings.histogram_range != "full" and update != "guarded",
            f"histogram_range {settings.histogram_range} is part of update guarded, not {update}",
        ),
        (
            recipe.motion == "elastic"
            and likelihood == "correlation"
            and recipe.sampler != "annealed",
            "likelihood correlation judges size in a second stage, which only annealed has; "
            "use that, or a motion of fixed size such as anisotropic",
        ),
    ]
    return next((reason for broken, reason in rules if broken), None)
