"""Progress, errors and exit codes. Results go to standard output, the rest to standard error."""

import functools
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer
from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress

from tracker_node.cli.interrupts import interruptible
from tracker_node.evaluation.metrics import MissingExtraError
from tracker_node.kernels import on_compiling
from tracker_node.media.addresses import without_passwords
from tracker_node.media.clip import Clip, DamagedInputError, Frame, InputError
from tracker_node.tracking import SettingsError
from tracker_node.tracking.runtime.warm_up import COMPILING

messages = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
_DAMAGED = 3
_INTERRUPTED = 130


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        messages.print(f"warning: {record.getMessage()}", style="yellow")


_WARNINGS = _Warnings(logging.WARNING)


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Turn what a user can mend into one line and an exit code."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        logging.getLogger("tracker_node").addHandler(_WARNINGS)
        try:
            with interruptible(), on_compiling(lambda: messages.print(COMPILING)):
                command(**arguments)
        except DamagedInputError as error:
            messages.print(f"warning: {error}", style="yellow")
            raise typer.Exit(_DAMAGED) from None
        except (InputError, SettingsError, MissingExtraError, OSError) as error:
            messages.print(f"error: {without_passwords(str(error))}", style="red")
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            messages.print("interrupted")
            raise typer.Exit(_INTERRUPTED) from None

    return guarded


def new_progress() -> Progress:
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    return Progress(*columns, console=messages, redirect_stdout=False)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[Clip], Iterator[Frame]]]:
    """Gives a function that plays a clip. A bar left open after an error can hang Python's exit."""

    def play(clip: Clip) -> Iterator[Frame]:
        task = progress.add_task(escape(label), total=clip.length)
        for frame in clip.frames():
            yield frame
            progress.advance(task)

    with new_progress() as progress:
        yield play


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Two columns of names, then figures. Never cut to the terminal's width."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, strict=True)
        print("  ".join(c.ljust(w) if i < 2 else c.rjust(w) for i, (c, w) in enumerate(cells)))
