"""Progress, errors and exit codes. Results go to standard output, the rest to standard error."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import typer
from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress

from tracker_node.evaluation.metrics import MissingExtraError
from tracker_node.kernels import on_compiling
from tracker_node.media.clip import Clip, Frame, InputError
from tracker_node.tracking import SettingsError
from tracker_node.tracking.warm_up import COMPILING

messages = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
_INTERRUPTED = 130


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Turn what a user can mend into one line and an exit code."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            with on_compiling(lambda: messages.print(COMPILING)):
                command(**arguments)
        except (InputError, SettingsError, MissingExtraError, OSError) as error:
            messages.print(f"error: {error}", style="red")
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            messages.print("interrupted")
            raise typer.Exit(_INTERRUPTED) from None

    return guarded


def with_progress(clip: Clip, label: str) -> Iterator[Frame]:
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=messages) as progress:
        yield from progress.track(clip.frames(), total=clip.length, description=escape(label))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Two columns of names, then figures. Never cut to the terminal's width."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, strict=True)
        print("  ".join(c.ljust(w) if i < 2 else c.rjust(w) for i, (c, w) in enumerate(cells)))
