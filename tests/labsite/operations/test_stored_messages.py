"""A sentence that an earlier release stored can still be shown in Turkish."""

import base64
import json
import re
import runpy
from zipfile import ZipFile

import polib
import pytest

from tests.labsite.operations.store_lab import LABS
from tests.paths import ROOT

TOOL = runpy.run_path(str(ROOT / "scripts" / "translations"))
TEMPLATE = re.compile(r'"template": ?("(?:[^"\\]|\\.)*")')


def stored_templates(path):
    """Those in the frozen results and contents of a backup."""
    with ZipFile(path) as backup:
        (name,) = (name for name in backup.namelist() if "storedfile" in name)
        rows = [json.loads(line) for line in backup.read(name).splitlines()]
    frozen = [base64.b64decode(row[-1]).decode() for row in rows if "application/json" in row]
    return {json.loads(template) for text in frozen for template in TEMPLATE.findall(text)}


@pytest.mark.parametrize("path", sorted(LABS.glob("*.zip")), ids=lambda path: path.name)
def test_every_stored_sentence_has_its_turkish(path):
    (catalogue,) = (each for each in TOOL["catalogues"]("uncertainty") if each.parts[-3] == "tr")
    translated = {entry.msgid for entry in polib.mofile(str(catalogue.with_suffix(".mo")))}
    templates = stored_templates(path) - {"{text}", "{numeral}"}
    assert len(templates) > 10 and templates - translated == set()


@pytest.mark.parametrize(("domain", "is_kept"), [("uncertainty", True), ("library", True), ("django", False)])
def test_an_update_keeps_a_sentence_that_has_left_the_source_where_records_may_hold_it(domain, is_kept):
    catalogue = TOOL["read"](TOOL["catalogues"](domain)[0])
    catalogue.append(polib.POEntry(msgid="Made up.", msgstr="Kurgusal."))
    assert bool(TOOL["updated"](catalogue, domain).find("Made up.")) == is_kept
