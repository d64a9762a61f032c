"""Turkish pages of an English lab show none of Labsite's own English. The pages are rendered and read."""

import re

import pytest
from django.utils import translation
from lxml import html

from certificates.models import Certificate
from labsite.accounts.models import User
from labsite.audit.labels import label_in_words
from labsite.audit.models import Entry
from labsite.calibrations.models import Budget, Run
from labsite.cli import main
from labsite.common.stored_words import own_words
from labsite.equipment.models import Reference, ScopeLine
from labsite.orders.models import Order
from tests.certificates.steps import edit
from tests.labsite.operations.store_lab import LABS

ENGLISH = re.compile(
    r"\b(Run \d|Order \d|Simulation \d|As found|As left|version \d|Measuring|Approving|Accepted|Upgrade|Tension(?! and)"
    r"|Compression|Multimeter, DC|Testing machine, ISO|Pressure gauge, DKD|which the|of the|to the|is not)\b"
)


def english_on(client, address):
    page = client.get(address, follow=True)
    assert page.status_code == 200, address
    main_part = html.fromstring(page.content).find(".//main")
    texts = (" ".join(text.split()) for text in main_part.itertext())
    return {text for text in texts if ENGLISH.search(text)}


@pytest.mark.long
def test_histories_the_trail_reviews_and_certificates(transactional_db, client):
    assert main(["restore", str(LABS / "1.1.0-full.zip")]) == 0
    client.force_login(
        edit(User.objects.get(username="admin"), language="tr"), "django.contrib.auth.backends.ModelBackend"
    )
    cases = ["sections", "as-left", "section-without-limits", "few-dof"]
    records = [
        *Run.objects.filter(instrument__serial_number__in=cases, state="approved"),
        *Certificate.objects.filter(serial_number__in=cases),
        *Order.objects.all(),
        *User.objects.all(),
        Budget.objects.get(library_key="multimeter"),
        Reference.objects.filter(certificates__direction="tension").first(),
    ]
    addresses = [record.get_absolute_url() for record in records]
    addresses += [f"/review/{run.pk}/" for run in Run.objects.filter(state="submitted")]
    addresses += [f"/lab/scope/{ScopeLine.objects.first().pk}/edit/"]
    addresses += [f"/audit/?page={page + 1}" for page in range(Entry.objects.count() // 50)]
    typed = set(
        Entry.objects.exclude(actor_id=None).exclude(action="issued").values_list("reason", flat=True)
    )
    found = {text: address for address in addresses for text in english_on(client, address) - typed}
    assert not found, "\n".join(f"{address}: {text}" for text, address in found.items())


def test_sentences_are_translated_one_by_one_and_their_values_stay():
    stored = (
        "Accepted: Certificate 2026-0001 is being replaced. "
        "The QR code would lead to http://Force, which the customer cannot reach. "
        "An administrator enters this site’s public address under Lab."
    )
    assert own_words(stored) == stored
    with translation.override("tr"):
        shown = own_words(stored)
        assert "2026-0001 numaralı sertifika revize ediliyor. " in shown and "http://Force" in shown
        assert not ENGLISH.search(shown)


def test_a_users_name_for_a_record_is_not_translated():
    with translation.override("tr"):
        assert label_in_words("calibrations.readingbatch", "Run 6, As found") == "İş 6, Ayar öncesi"
        assert label_in_words("equipment.customer", "Run 6") == "Run 6"
        assert label_in_words("calibrations.budgetversion", "Force, version 2").startswith("Force, ")
