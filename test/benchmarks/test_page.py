from pathlib import Path
from string import Template

from benchmarks.page import sections_of

ROOT = Path(__file__).parents[2]


def test_the_page_matches_its_template_so_that_parts_not_measured_again_are_kept():
    template = (ROOT / "benchmarks/page_template.md").read_text()
    page = (ROOT / "docs/benchmarks.md").read_text()
    assert Template(template).substitute(sections_of(page, template)) == page
