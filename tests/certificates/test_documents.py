"""A certificate cites the lab's own document for its procedure, as it was on the day of calibration."""

import pytest
from django.urls import reverse

from certificates.digital.dcc import dcc_xml
from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.verification import lab_faults
from labsite.accounts.models import Role
from labsite.equipment.models import ProcedureDocument
from labsite.runs.four_eyes import is_involved
from tests import factories
from tests.certificates.steps import days_ago, replace
from tests.certificates.test_pdf import markup
from tests.forms import Form
from tests.labsite.api.client import Api
from tests.labsite.presentation.shown import text_of

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")

DOCUMENT = {
    "number": "P-07",
    "revision": "3",
    "edition": "Made-up 1:2018",
    "text_en": "Cleaned <first>.",
    "text_tr": "Önce temizlendi.",
}


def add(manager, procedure, day, **changes):
    return Api(manager).post(
        "documents/", {**DOCUMENT, "procedure": procedure, "valid_from": str(day), **changes}
    )


@pytest.mark.parametrize("key", ["iso7500", "caliper"])
def test_paper_and_xml_cite_it_in_the_certificates_language(key, manager, signed_in):
    run, client = factories.submitted_run(key), signed_in(manager)
    address = reverse("document-create", args=[run.first_section.procedure_identity])
    assert address in client.get(reverse("document-list")).text
    Form(client, address, "edition").send(**DOCUMENT, valid_from=str(days_ago(90)))
    assert "P-07, revision 3" in client.get(reverse("document-list")).text

    english, turkish = (draft_review(run, language=code).content for code in ("en", "tr"))
    text = text_of(markup(english))
    assert "Cleaned <first>. Procedure documentP-07, revision 3 Edition of the standardMade-up 1:2018" in text
    assert "temizlendi" not in text and "Version of the procedure" not in text
    assert "Önce temizlendi. Prosedür dokümanıP-07, revizyon 3" in text_of(markup(turkish))
    xml = dcc_xml(turkish).decode()
    assert "P-07, revizyon 3\nÖnce temizlendi." in xml and "<dcc:norm>Made-up 1:2018<" in xml
    # Whoever changes what a waiting run will say does not approve it too.
    assert is_involved(run, manager)


def test_a_replacement_keeps_the_revision_of_its_day_and_lists_a_correction(manager):
    first = add(manager, "iso7500", days_ago(90))
    certificate = factories.issued_certificate(received_on=days_ago(9), calibrated_on=days_ago(8))
    add(manager, "iso7500", days_ago(7), revision="4")
    assert (
        draft_review(
            factories.submitted_run(calibrated_on=days_ago(7), received_on=days_ago(7))
        ).content.document.revision
        == "4"
    )
    same = replace(certificate)
    assert list(map(str, content_of(same).replaces.changes)) == ["The stated results are unchanged."]

    Api(manager).patch(f"documents/{first['id']}/", {"revision": "2"})
    corrected = replace(same, approver=factories.person(Role.MANAGER, "deputy"))
    assert str(content_of(corrected).replaces.changes[0]) == (
        "Procedure document: was P-07, revision 3, is now P-07, revision 2."
    )
    assert list(lab_faults()) == []


def test_each_section_cites_its_own_procedures_document(manager):
    run = factories.with_section(factories.example_run(), "iso9513").run
    add(manager, "iso7500", days_ago(90))
    add(manager, "iso9513", days_ago(90), number="P-09")
    text = text_of(markup(draft_review(run).content))
    assert text.index("P-07") < text.index("Increasing force") < text.index("P-09")


def test_a_revision_is_refused_with_its_cause(manager, signed_in):
    add(manager, "iso7500", days_ago(0))
    form = Form(signed_in(manager), reverse("document-create", args=["iso7500"]), "edition")
    assert "Another revision is in force from that day." in form.send(revision="4").text
    assert "needs the document’s number" in form.send(revision="4", number="").text
    Api(manager).send("post", "documents/", {"procedure": "none"}, status=400)
    assert ProcedureDocument.objects.count() == 1
