"""What the user docs and `--help` show, as lines of text. Later code keeps a release's lines.

To record a release: `PYTHONPATH=test python -m promises.surface > test/promises/NAME/surface.txt`
"""

import dataclasses
import enum
import inspect
import re
from pathlib import Path

import numpy as np
import typer

from tracker_node import tracking
from tracker_node.cli.app import app
from tracker_node.configuration.files import NODE_GROUPS
from tracker_node.tracking.declared import DeclaredSettings, declarations

# The name under which docs/usage.md shows an object of each class.
_SHOWN_AS = {"MultiTracker": r"(?:tracker|MultiTracker)\.", "inspect()": "`"}
_SHOWN_AS["TargetTracker"] = r"(?:target|TargetTracker)\."
_RANGE = re.compile(r"(.+) may be from (\S+) to (\S+)")


def library(root):
    manual = (root / "docs" / "usage.md").read_text()
    tracker = tracking.MultiTracker()
    tracker.update(np.zeros((32, 32), np.uint8), 0)
    classes = {name: getattr(tracking, name) for name in tracking.__all__}
    for name, kind in (classes | {"inspect()": type(tracker.inspect())}).items():
        yield f"class {name}"
        if issubclass(kind, DeclaredSettings):
            yield from settings(name, kind)
        elif issubclass(kind, enum.Enum):
            yield from (f"{name}.{each.name} = {each.value}" for each in kind)
        elif issubclass(kind, Exception):
            yield f"{name} is a {kind.__base__.__name__}"
        elif dataclasses.is_dataclass(kind):
            yield from (f"{name}.{each.name}" for each in dataclasses.fields(kind))
        else:
            yield from arguments(name, kind) if name in classes else ()
            yield from members(name, kind, re.findall(_SHOWN_AS[name] + r"(\w+)", manual))
    yield from (
        f"backend.{name}" for name in dir(tracker.backend) if name in ("name", "reason", "failed")
    )


def members(owner, kind, shown):
    for name in (each for each in dir(kind) if each in shown):
        member = getattr(kind, name)
        yield f"{owner}.{name}"
        if isinstance(member, property) and member.fset:
            yield f"{owner}.{name} can be set"
        elif callable(member):
            yield from arguments(f"{owner}.{name}", member)


def arguments(owner, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    needed = []
    for place, each in enumerate(parameters):
        variable = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        where = place if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.description
        yield f"{owner} takes {each.name} ({where})"
        needed += [each.name] if each.default is each.empty and not variable else []
    yield f"{owner} needs ({', '.join(needed)})"


def settings(owner, model, prefix=""):
    """Defaults are not here, since a better one breaks no program."""
    for each in declarations(model):
        name = f"{owner} {prefix}{each.name}"
        yield f"{name}: {type(each.default).__name__}"
        yield from (f"{name} may be {choice}" for choice in each.choices)
        if each.bounds:
            yield "{} may be from {} to {}".format(name, *each.bounds)


def parameters():
    for model, prefix in NODE_GROUPS.items():
        yield from settings("parameter", model, prefix)


def player_parameters():
    from tracker_node.ros.player import PlayerOptions

    yield from settings("player parameter", PlayerOptions)


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"tracker-node {name} needs {sum(each.required for each in command.params)}"
        for each in command.params:
            for flag in each.opts + each.secondary_opts:
                yield f"tracker-node {name} {flag}" + " ..." * each.multiple


def definitions(root):
    """Whole, because any change to one breaks its subscribers and its bags."""
    for path in sorted([*root.glob("msg/*.msg"), *root.glob("srv/*.srv")]):
        lines = (" ".join(line.partition("#")[0].split()) for line in path.read_text().splitlines())
        yield f"{path.name}: {'; '.join(filter(None, lines))}"


def without_ros(root):
    return [*library(root), *parameters(), *commands(), *definitions(root)]


def broken(released, present):
    """The released lines that no longer hold. A range may grow."""
    ranges = {m[1]: (float(m[2]), float(m[3])) for m in map(_RANGE.fullmatch, present) if m}

    def is_within(line):
        old = _RANGE.fullmatch(line)
        new = old and ranges.get(old[1])
        return new and new[0] <= float(old[2]) and float(old[3]) <= new[1]

    return sorted(line for line in set(released) - set(present) if not is_within(line))


if __name__ == "__main__":
    print(*without_ros(Path.cwd()), *player_parameters(), sep="\n")
