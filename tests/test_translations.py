import re
import runpy
import tomllib

import polib
import pytest
from django.template.loader import render_to_string
from django.utils import translation
from lxml import etree, html

from certificates.digital.dcc import dcc_xml
from certificates.pdf import certificate_pdf
from certificates.review import draft_review
from labsite.presentation.figures import point_label
from labsite.procedures.services import install_library
from tests import factories
from tests.certificates.contents import KINDS, content_of
from tests.certificates.steps import edit
from tests.labsite.presentation.shown import text_of
from tests.paths import CASES, ROOT
from uncertainty import DocumentError, evaluate
from uncertainty.messages import numeral, say, verbatim
from uncertainty.model.typeset import equation_html

TOOL = runpy.run_path(str(ROOT / "scripts" / "translations"))
MEND = "Run scripts/translations, and translate what it lists."


@pytest.mark.parametrize("domain", TOOL["DOMAINS"])
def test_the_catalogues_are_complete_current_and_compiled(domain):
    paths = TOOL["catalogues"](domain)
    assert "tr" in [path.parts[-3] for path in paths]
    for path in paths:
        stored = TOOL["read"](path)
        wanted = TOOL["updated"](stored, domain)
        assert list(TOOL["faults"](wanted)) == [], MEND
        assert {entry.msgid_with_context for entry in stored} == {e.msgid_with_context for e in wanted}, MEND
        compiled = path.with_suffix(".mo").read_bytes() == wanted.to_binary()
        assert compiled, MEND


@pytest.mark.parametrize(
    ("english", "turkish"),
    [("Save", " "), ("Row {row}", "Satır {satır}"), ("%(n)s rows", "%(n)s satır %s"), ("<var>U</var>", "U")],
)
def test_a_faulty_translation_is_found(english, turkish):
    assert len(list(TOOL["faults"]([polib.POEntry(msgid=english, msgstr=turkish)]))) == 1


def test_field_names_keep_their_dot_when_django_capitalises_them():
    (path,) = (path for path in TOOL["catalogues"]("django") if path.parts[-3] == "tr")
    fields = [entry for entry in TOOL["read"](path) if entry.occurrences[0][0].count("models")]
    assert fields
    assert [entry.msgstr for entry in fields if entry.msgstr.startswith("i")] == []


@pytest.mark.parametrize("case", sorted(CASES.glob("refuse-*.toml")), ids=lambda path: path.stem)
def test_the_engine_refuses_in_turkish(case):
    with pytest.raises(DocumentError) as refused:
        evaluate(tomllib.loads(case.read_text(encoding="utf-8")))
    turkish = refused.value.message.render("tr")
    assert re.search("[ığşçöü]", turkish)
    assert not re.search(r"\b(the|is|not|and|of)\b", turkish)


def test_figures_in_messages_take_a_decimal_comma():
    assert numeral("-0.140").render("tr") == "−0,140"
    assert say("{figure} {unit}", figure=2.5, unit="kN").render("tr") == "2,5 kN"


def test_a_turkish_user_gets_turkish_pages_and_warnings(signed_in, technician):
    run = factories.example_run(temperature_start=20, temperature_end=22.5)
    client = signed_in(edit(technician, language="tr"))
    page = html.fromstring(client.get(run.get_absolute_url()).content)
    assert page.get("lang") == "tr"
    assert "Bağıl doğruluk hatası" in text_of(page)
    assert "Sıcaklık 2,5 °C değişmiştir" in text_of(page)
    assert re.search(r"E = \(0,140 ± 0,08\d\) %", text_of(page))


def test_a_library_budget_is_listed_and_found_by_its_turkish_title(signed_in, technician):
    install_library(["cup-anemometer", "weight"])
    listed = signed_in(edit(technician, language="tr")).get("/budgets/", {"search": "kepceli"}).text
    assert "Kepçeli anemometre" in listed
    assert "Ağırlık" not in listed


@pytest.mark.parametrize("text", ["", "Air buoyancy.", "air buoyancy", "Save", "{text} 1.5"])
def test_a_users_own_text_is_never_translated(text):
    assert verbatim(text).render("tr") == text


def test_equations_and_numeric_labels_take_a_decimal_comma():
    assert text_of(html.fromstring(equation_html("y = atan2(1.5, x)", "tr"))) == "y = atan2(1,5; x)"
    with translation.override("tr"):
        shown = list(map(point_label, ["5.5", "0.125", "1.000", "A.1", "1.2.3"]))
    assert shown == ["5,5", "0,125", "1.000", "A.1", "1.2.3"]


@pytest.fixture
def printed(monkeypatch):
    """A certificate's markup, which is far quicker to make than its PDF."""
    monkeypatch.setattr("labsite.presentation.templatetags.results.plot_svg", lambda plot: "")
    monkeypatch.setattr(
        "certificates.pdf.render_pdf", lambda name, context, attachments: render_to_string(name, context)
    )
    return lambda content: html.fromstring(certificate_pdf(content)).find("body")


@pytest.mark.parametrize("language", ["tr", "both"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_turkish_of_a_certificate_has_no_decimal_point_and_no_english(printed, kind, language):
    body = printed(content_of(kind, language=language))
    english = body.find_class("second")
    assert bool(english) == (language == "both")
    for element in english:
        element.drop_tree()
    # What the user typed stays as it is: a place, an item's name, and the names of gauge blocks.
    text = re.sub(r"Labsite 1\.0\.0|At the laboratory|Set of weights|\+ 1\.3", "", text_of(body))
    assert "Ölçüm belirsizliği" in text
    assert re.search(r"\d,\d", text)
    assert re.findall(r"\d\.\d+|\b(?:the|of|and|with)\b", text) == []


def test_the_xml_names_a_ready_procedure_in_both_languages():
    root = etree.fromstring(dcc_xml(content_of("weight", language="both")))
    names = {node.get("lang"): node.text for node in root.find(".//{*}usedMethod/{*}name")}
    assert names["en"].startswith("Comparison with a standard weight")
    assert names["tr"].startswith("Kütle komparatöründe")


def test_what_is_stored_does_not_depend_on_language(lab):
    run = factories.submitted_run()
    stored = []
    for language in ("en", "tr"):
        with translation.override(language):
            content = draft_review(run, language=language).content
            stored.append(content.model_dump_json(exclude={"language"}))
    assert stored[0] == stored[1]
    assert "E = (0.140 ± 0.082) %" in stored[1]
