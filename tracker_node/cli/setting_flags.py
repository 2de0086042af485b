"""A command-line flag for each setting."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.tracking.declared import Declaration, DeclaredSettings, declarations


def with_setting_flags(
    command: Callable[..., None], *models: type[DeclaredSettings]
) -> Callable[..., None]:
    """Replace a command's `**flags` with the settings that it does not name itself.

    Only the flags that the user gave reach the command.
    """
    *own, _ = inspect.signature(command).parameters.values()
    named = {parameter.name for parameter in own}
    flags = [
        _flag(each, "World" if model is WorldOptions else "Settings")
        for model in models
        for each in declarations(model)
        if each.name not in named
    ]

    @functools.wraps(command)
    def flagged(**arguments: Any) -> None:
        command(**{k: v for k, v in arguments.items() if k in named or v is not None})

    flagged.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    flagged.__annotations__ = {each.name: each.annotation for each in [*own, *flags]}
    return flagged


def _flag(setting: Declaration, panel: str) -> inspect.Parameter:
    option = typer.Option(
        help=setting.description + (f" Allowed: {setting.allowed}." if setting.allowed else ""),
        show_default=str(setting.default) or False,
        rich_help_panel=panel,
    )
    annotation = Annotated[type(setting.default) | None, option]  # type: ignore[valid-type]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(setting.name, keyword, default=None, annotation=annotation)
