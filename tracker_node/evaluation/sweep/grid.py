"""A sweep's YAML file, and the trials that it stands for."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tracker_node.configuration.files import (
    read_follow_settings,
    read_settings,
    read_yaml,
    shipped_or,
)
from tracker_node.evaluation.cases import Case, CaseSpec
from tracker_node.evaluation.sources import SCENE_PREFIX, refuse_address
from tracker_node.evaluation.truth_files import TruthChoice
from tracker_node.media.clip import Cut, InputError
from tracker_node.pipeline.bag_topics import TopicChoice
from tracker_node.tracking import MultiTrackerSettings, SettingsError, TargetTrackerSettings
from tracker_node.tracking.declared import unknown_setting
from tracker_node.tracking.runtime.sample_clips import AnySettings

MOST_TRIALS = 1_000_000
_KEYS = "sequences", "methods", "settings", "seeds", "measure", "config", "follow"
_SEQUENCE_KEYS = (
    *("input", "truth", "truth_format", "classes", "truth_topic"),
    *("topic", "detections_topic", "start", "end", "fps"),
)
# Higher is better for all, and the first is the default.
_MEASURES = {
    False: ("hota", "mota", "idf1", "box_f1"),
    True: ("auc", "precision_20", "precision_15"),
}


@dataclass(frozen=True)
class Trial:
    sequence: str
    spec: CaseSpec
    follow: bool
    base: Mapping[str, Any]  # the settings that are not swept
    choice: Mapping[str, Any]
    seed: int

    @property
    def settings(self) -> AnySettings:
        model = TargetTrackerSettings if self.follow else MultiTrackerSettings
        values = {**self.base, **self.choice, "seed": self.seed}
        # Workers fill the cores by themselves, and would only queue for one GPU.
        if values.get("backend", "auto") == "auto":
            values["backend"] = "cpu"
        return model(**values)

    @property
    def key(self) -> str:
        """The same for the same work, even after the grid has been added to or its folder moved."""
        work = [self.sequence, self.follow, {**self.base, **self.choice}, self.seed]
        return hashlib.sha256(json.dumps(work, sort_keys=True).encode()).hexdigest()[:20]


class Grid:
    """Paths in the file are relative to it."""

    def __init__(self, path: Path) -> None:
        self._folder = path.resolve().parent
        try:
            self._read(read_yaml(path))
        except (SettingsError, InputError, TypeError) as error:
            named = str(error) if str(path) in str(error) else f"{path}: {error}"
            raise SettingsError(named) from None

    def __len__(self) -> int:
        return math.prod(map(len, (self.sequences, self.seeds, *self.axes.values())))

    def choices(self) -> Iterator[dict[str, Any]]:
        for values in itertools.product(*self.axes.values()):
            yield dict(zip(self.axes, values, strict=True))

    def trials(self) -> Iterator[Trial]:
        # Seeds go round outside, so that a sweep that is stopped early has seen every choice.
        for seed in self.seeds:
            for choice in self.choices():
                for name, spec in self.sequences.items():
                    yield Trial(name, spec, self.follow, self._base, choice, seed)

    def _read(self, document: Any) -> None:
        _check_keys(document, _KEYS, "the file")
        self.sequences = dict(map(self._sequence, _listed(document.get("sequences"), "sequences")))
        self.follow = document["follow"] if "follow" in document else self._has_one_target()
        if not isinstance(self.follow, bool):
            raise SettingsError("follow must be true or false")
        self.config = self._config_path(document["config"]) if "config" in document else None
        read = read_follow_settings if self.follow else read_settings
        self._base = read(self.config) if self.config else {}
        settings = document.get("settings") or {}
        if not isinstance(settings, dict) or {"seed", "method"} & set(settings):
            raise SettingsError(
                "settings takes `name: [values]`; methods and seeds stand beside it"
            )
        methods = document.get("methods", self._base.get("method", "auto"))
        self.axes = {str(k): _listed(v, k) for k, v in ({"method": methods} | settings).items()}
        self.seeds = _seeds(document.get("seeds", 1))
        self.measure = document.get("measure", _MEASURES[self.follow][0])
        if self.measure not in _MEASURES[self.follow]:
            raise SettingsError(f"measure must be one of {', '.join(_MEASURES[self.follow])}")
        if len(self) > MOST_TRIALS:
            raise SettingsError(f"it has {len(self):,} trials; the limit is {MOST_TRIALS:,}")
        self._check_values()

    def _check_values(self) -> None:
        """Refuse a value that never works. One that clashes with some others fails those trials."""
        for name, values in [*self.axes.items(), ("seed", self.seeds)]:
            for value in values:
                errors = (self._error(each | {name: value}) for each in self.choices())
                if (first := next(errors)) and all(itertools.islice(errors, 1000)):
                    raise first

    def _error(self, choice: Mapping[str, Any]) -> SettingsError | None:
        try:
            (TargetTrackerSettings if self.follow else MultiTrackerSettings)(
                **{**self._base, **choice}
            )
        except SettingsError as error:
            return error
        return None

    def _sequence(self, entry: Any) -> tuple[str, CaseSpec]:
        entry = {"input": entry} if isinstance(entry, str) else entry
        _check_keys(entry, _SEQUENCE_KEYS, "a sequence")
        if not isinstance(source := entry.get("input"), str):
            raise SettingsError("a sequence needs an `input`")
        refuse_address(source)
        classes = _listed(entry["classes"], "classes") if "classes" in entry else []
        details = ", ".join(
            f"{key} {value}" for key, value in sorted(entry.items()) if key != "input"
        )
        return source + f" ({details})" * bool(details), CaseSpec(
            source if source.startswith(SCENE_PREFIX) else str(self._path(source)),
            self._path(entry["truth"]) if "truth" in entry else None,
            entry.get("truth_topic", ""),
            entry.get("fps"),
            Cut(entry.get("start", 0.0), entry.get("end", math.inf)),
            TopicChoice(entry.get("topic", ""), detections=entry.get("detections_topic", "")),
            TruthChoice.of(entry.get("truth_format", "auto"), classes),
        )

    def _has_one_target(self) -> bool:
        for spec in self.sequences.values():
            with suppress(InputError, OSError):  # its trials will say so
                return Case(spec).truth.single
        return False

    def _config_path(self, name: str) -> Path:
        beside, shipped = self._path(name), shipped_or(Path(name))
        return beside if beside.exists() or shipped == Path(name) else shipped

    def _path(self, name: str) -> Path:
        return self._folder / Path(name).expanduser()


def _check_keys(document: Any, known: tuple[str, ...], what: str) -> None:
    if not isinstance(document, dict):
        raise SettingsError(f"{what} must be lines of `name: value`")
    for key in document.keys() - set(known):
        raise SettingsError(f"{unknown_setting(str(key), known)}; {what} takes {', '.join(known)}")


def _seeds(given: Any) -> list[Any]:
    if isinstance(given, list):
        return _listed(given, "seeds")
    if type(given) is not int or not 0 < given <= MOST_TRIALS:
        raise SettingsError(
            f"seeds is a count from 1 to {MOST_TRIALS:,}, or a list such as [7], not {given!r}"
        )
    return list(range(given))


def _listed(values: Any, name: str) -> list[Any]:
    if values is None or values == []:
        raise SettingsError(f"{name} lists nothing")
    values = values if isinstance(values, list) else [values]
    return list({repr(each): each for each in values}.values())
