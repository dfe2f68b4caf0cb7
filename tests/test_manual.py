"""The manual's commands and examples run, and what it names exists."""

import re

import numpy as np
import pytest
from examples import sounded
from headless import PROJECT
from manual import DOCS, examples, run_commands
from reference import reference

from sitekrige import geostat
from sitekrige.language import read_catalogue

PAGES = [PROJECT / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.mark.parametrize("page", [page.name for page in PAGES[1:] if examples(page.name, "sh")])
def test_the_commands_run_and_write_their_files(page, tmp_path):
    run_commands(page, tmp_path)
    named = re.findall(r"(?:OUTPUT\w*|REPORT|PLATE)=(\S+)", "".join(examples(page, "sh")))
    assert named and all((tmp_path / name).stat().st_size > 200 for name in named)


def test_the_script_and_the_model_file_work(tmp_path, monkeypatch):
    samples = sounded(8, np.arange(20) * 0.5)[0]
    rows = zip(samples.holes, *(samples.coordinates + [500_000, 2_150_000, 0]).T, np.exp(samples.values))
    lines = ["hole_id,x,y,depth,qc", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "cpt.csv").write_text("\n".join(lines))
    (tmp_path / "typed.json").write_text(examples("model-file.md", "json")[0])
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(examples("scripting.md", "python")[0], names)  # noqa: S102
    assert names["section"].estimate.shape == (40, 50)
    assert len(geostat.load_model("typed.json").variables) == 2


def test_the_reference_and_the_list_of_public_names_are_current():
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == reference(), "Run make manual."
    assert set(geostat.__all__) <= set(re.findall(r"`(\w+)`", (DOCS / "scripting.md").read_text(encoding="utf-8")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_pictures_and_make_targets_exist(page):
    text, targets = page.read_text(encoding="utf-8"), (PROJECT / "Makefile").read_text()
    assert text.startswith("# ") and all(
        f"\n{name}:" in targets for name in re.findall(r"(?m)(?:`|^)make ([\w-]+)", text)
    )
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.is_file(), name
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], anchor


def test_the_tutorials_name_the_controls_as_they_are_labelled():
    catalogue = read_catalogue(PROJECT / "plugin" / "translations" / "es.po")
    english, spanish = (
        re.findall(r"\*\*(.+?)\*\*", " ".join((DOCS / page).read_text(encoding="utf-8").split()))
        for page in ("tutorial.md", "tutorial-es.md")
    )
    assert len(english) > 15 and [catalogue[label] for label in english] == spanish
