"""The command and its subcommands."""

import atexit
import gc
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from tracker_node.cli.compile import compile_kernels
from tracker_node.cli.console import reporting_errors
from tracker_node.cli.demo import demo
from tracker_node.cli.doctor import doctor
from tracker_node.cli.evaluate import evaluate
from tracker_node.cli.follow import follow
from tracker_node.cli.setting_flags import with_setting_flags
from tracker_node.cli.sweep import sweep
from tracker_node.cli.track import track
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.media.addresses import without_passwords
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.version import VERSION


class _Commands(TyperGroup):
    """typer's own errors repeat the argument at fault, which may be an address."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            if message := vars(error).get("message"):
                vars(error)["message"] = without_passwords(str(message))
            raise


app = typer.Typer(
    cls=_Commands,
    help="Find and track everything that moves in a video or a bag.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tracker-node {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    atexit.register(gc.freeze)  # or Python spends half a second on collecting numba's objects


app.command()(reporting_errors(with_setting_flags(track, MultiTrackerSettings, WorldOptions)))
app.command()(reporting_errors(with_setting_flags(follow, TargetTrackerSettings, WorldOptions)))
app.command("eval")(reporting_errors(with_setting_flags(evaluate, MultiTrackerSettings)))
app.command()(reporting_errors(sweep))
app.command()(reporting_errors(demo))
app.command("compile")(reporting_errors(compile_kernels))
app.command()(reporting_errors(doctor))
