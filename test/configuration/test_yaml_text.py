import pytest

from tracker_node.configuration.yaml_text import load_yaml
from tracker_node.tracking import SettingsError

TEXT = "/**:\n  ros__parameters: \n    threshold: 4 # more\n    list: [1, 2]\n    more:\n    - a\n"


@pytest.mark.parametrize("space", ["\xa0", "\u202f", " \u200b"])
def test_spaces_that_were_pasted_from_a_page_are_spaces(space):
    assert load_yaml(TEXT.replace(" ", space)) == load_yaml(TEXT)


def test_a_files_name_keeps_such_a_space():
    names = load_yaml("a: shot 9.41\u202fAM.png\nb: 'x:\xa0y '")
    assert names == {"a": "shot 9.41\u202fAM.png", "b": "x:\xa0y "}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a:\n\tb: 1", "line 2 .* not tabs"), ("a: 1\n b: 2", "line 2 is not"), ("a: [1", "line 1")],
)
def test_broken_yaml_gets_one_line(text, cause):
    with pytest.raises(SettingsError, match=f"^{cause}.*$"):
        load_yaml(text)
