"""The manual's page on documents: its examples give what it says, and it names every key."""

import re
import tomllib
from functools import reduce
from operator import or_

import pytest
from pydantic import TypeAdapter

from tests.paths import ROOT
from uncertainty import Result, evaluate
from uncertainty.procedures.registry import procedures

PAGE = (ROOT / "docs" / "document-format.md").read_text(encoding="utf-8")
DESCRIBED_ELSEWHERE = {"Plan", "ReferenceUse"}


@pytest.mark.parametrize("example", PAGE.split("```toml\n")[1:], ids=lambda text: text[:20])
def test_examples_give_their_statements(example):
    text, statement = re.match(r"(.*?)```\s+This gives `(.*?)`", example, re.DOTALL).groups()
    assert statement in evaluate(tomllib.loads(text)).model_dump_json()


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert capsys.readouterr().out == "W_x = (10000.025 ± 0.048) g\n"


def test_every_key_is_named():
    documents = reduce(or_, (procedure.document_type for procedure in procedures()))
    sections = TypeAdapter(documents | Result).json_schema()["$defs"]
    keys = {
        key
        for name, section in sections.items()
        if name not in DESCRIBED_ELSEWHERE
        for key in section.get("properties", ())
    }
    linked = re.findall(r"\(([\w-]+\.md)#the-document\)", PAGE)
    pages = PAGE + "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in linked)
    assert keys - set(re.findall(r"\w+", pages)) == set()
