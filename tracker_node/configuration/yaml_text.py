"""YAML as people paste and type it."""

import re
from typing import Any

import yaml

from tracker_node.tracking import SettingsError

# Web pages and word processors put these where a space was.
_ODD_SPACES = "\xa0\u2002\u2003\u2007\u2009\u202f\u3000"
_UNSEEN = re.compile("[\u200b\u2060\ufeff]")
_SPACES = f"[ {_ODD_SPACES}]+"
# Spaces that are layout. Quoted text is passed over, and a name keeps those between its words.
_LAYOUT = re.compile(
    rf"""(?<!\w)(?:"[^"\n]*"|'[^'\n]*')|(?:^|(?<=[-:,\[{{]))({_SPACES})|({_SPACES})(?=[#:\]}}]|$)""",
    re.MULTILINE,
)


def load_yaml(text: str) -> Any:
    text = _LAYOUT.sub(lambda m: " " * len(m[0]) if m[1] or m[2] else m[0], _UNSEEN.sub("", text))
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        number = error.problem_mark.line if error.problem_mark else 0
        line = [*text.splitlines(), ""][number]
        cause = "use spaces, not tabs" if "\t" in line else error.problem
        raise SettingsError(f"line {number + 1} is not valid YAML: {cause}") from None
    except yaml.YAMLError as error:
        raise SettingsError(str(error).splitlines()[0]) from None


class _Loader(yaml.SafeLoader):
    """Refuses a name that is set twice, where YAML would keep the last in silence."""

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise SettingsError(f"line {key.start_mark.line + 1}: {key.value} is set twice")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)
