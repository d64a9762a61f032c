"""A certificate as the PTB's Digital Calibration Certificate, schema 3.3.0."""

import re
from collections.abc import Iterator

from django.utils.timezone import localdate
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from lxml import etree

from certificates.content import (
    CertificateContent,
    CustomerContent,
    EquipmentContent,
    LabContent,
    ReferenceContent,
)
from certificates.digital.markup import Child, Element, Text, Writer, dcc, optional, printable
from certificates.digital.results import measurement_result, non_si_statements, software
from certificates.outcomes import outcomes_of
from uncertainty.errors import DocumentError
from uncertainty.messages import say

SCHEMA_VERSION = "3.3.0"

_COUNTRY = re.compile("[A-Z]{2}")


def dcc_xml(content: CertificateContent) -> bytes:
    """The XML of an issued certificate. DocumentError where the lab's country cannot be stated."""
    writer = Writer(["en", "tr"] if content.language == "both" else [content.language])
    references = [_reference(writer, reference) for reference in content.distinct_references]
    references += [_reference(writer, equipment) for equipment in content.other_equipment]
    results = [measurement_result(writer, outcome) for outcome in outcomes_of(content)]
    root = dcc(
        "digitalCalibrationCertificate",
        _administrative_data(writer, content, results),
        dcc("measurementResults", dcc("measuringEquipments", *references) if references else None, *results),
        schemaVersion=SCHEMA_VERSION,
    )
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _administrative_data(writer: Writer, content: CertificateContent, results: list[Element]) -> Element:
    lab = content.lab
    return dcc(
        "administrativeData",
        dcc("dccSoftware", software(writer, content)),
        _core_data(writer, content),
        dcc("items", _item(writer, content)),
        dcc(
            "calibrationLaboratory",
            optional("calibrationLaboratoryCode", lab.accreditation_number),
            _contact(writer, "contact", lab, optional("phone", lab.phone)),
        ),
        dcc(
            "respPersons",
            _person(writer, content.measured_by, _("Measured by"), is_signer=False),
            _person(
                writer, content.approved_by, content.approver_function or _("Authorised by"), is_signer=True
            ),
        ),
        _contact(writer, "customer", content.customer),
        dcc("statements", *_statements(writer, content), *non_si_statements(writer, results)),
    )


def _core_data(writer: Writer, content: CertificateContent) -> Element:
    country = content.lab.country.upper()
    if not _COUNTRY.fullmatch(country):
        message = say(
            "The digital certificate needs the lab's country as two letters. Enter it in its details."
        )
        raise DocumentError(message, field="country")
    replacement = None
    if content.replaces:
        replacement = dcc(
            "reportAmendedSubstituted",
            dcc("typeOfChange", "substituted"),
            dcc("replacedUniqueIdentifier", content.replaces.number),
        )
    order = _identification(writer, "customer", content.order_number, _("Order number"))
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", country),
        *(dcc("usedLangCodeISO639_1", language) for language in writer.languages),
        *(dcc("mandatoryLangCodeISO639_1", language) for language in writer.languages),
        dcc("uniqueIdentifier", content.number),
        dcc("identifications", order) if order is not None else None,
        dcc("receiptDate", content.received_on.isoformat()),
        dcc("beginPerformanceDate", content.calibrated_on.isoformat()),
        dcc("endPerformanceDate", content.calibrated_on.isoformat()),
        dcc("performanceLocation", _kind_of_place(content)),
        dcc("issueDate", localdate(content.issued_at).isoformat()) if content.issued_at else None,
        replacement,
    )


def _kind_of_place(content: CertificateContent) -> str:
    """The place is free text, and a statement gives it in full."""
    place = content.place.casefold()

    def names(party: LabContent | CustomerContent) -> bool:
        return any(part and part.casefold() in place for part in (party.name, party.address))

    at_lab, at_customer = names(content.lab) or not place, names(content.customer)
    return "other" if at_lab == at_customer else "laboratory" if at_lab else "customer"


def _item(writer: Writer, content: CertificateContent) -> Element:
    instrument = content.instrument
    is_known_by_asset = not instrument.serial_number and printable(instrument.asset_number)
    return writer.named(
        "item",
        instrument.name,
        *_make(writer, instrument.maker, instrument.model),
        dcc(
            "identifications",
            None if is_known_by_asset else _serial_number(writer, instrument.serial_number),
            _identification(writer, "customer", instrument.asset_number, _("Asset number")),
        ),
    )


def _make(writer: Writer, maker: str, model: str) -> list[Child]:
    return [writer.named("manufacturer", maker) if printable(maker) else None, optional("model", model)]


def _serial_number(writer: Writer, number: str) -> Element | None:
    return _identification(writer, "manufacturer", printable(number) or "-", _("Serial number"))


def _identification(writer: Writer, issuer: str, value: str, name: Text) -> Element | None:
    if not printable(value):
        return None
    return dcc("identification", dcc("issuer", issuer), dcc("value", value), writer.text("name", name))


def _contact(writer: Writer, tag: str, party: LabContent | CustomerContent, phone: Child = None) -> Element:
    country = party.country.upper()
    is_code = bool(_COUNTRY.fullmatch(country))
    location = dcc(
        "location",
        optional("city", party.city),
        dcc("countryCode", country) if is_code else None,
        optional("postCode", getattr(party, "postcode", "")),
        writer.text("further", party.address if is_code else f"{party.address}\n{party.country}"),
    )
    return writer.named(tag, party.name, optional("eMail", party.email), phone, location)


def _person(writer: Writer, name: str, role: Text, *, is_signer: bool) -> Element:
    return dcc(
        "respPerson",
        writer.named("person", name),
        writer.text("description", role),
        dcc("mainSigner", "true") if is_signer else None,
    )


def _statements(writer: Writer, content: CertificateContent) -> Iterator[Element]:
    def statement(name: Text, *texts: Text, after: Child = None) -> Element:
        return writer.named("statement", name, writer.text("declaration", *texts), after)

    lab = content.lab
    validity = _(
        "The results relate only to the item calibrated. This certificate may be reproduced only in full, "
        "unless the laboratory agrees otherwise in writing."
    )
    yield statement(_("Validity"), validity)
    if content.place:
        yield statement(_("Place of calibration"), content.place)
    if lab.accreditation_body and any(line.accredited for s in content.stages for line in s.certified.lines):
        yield statement(_("Accreditation"), f"{lab.accreditation_body} {lab.accreditation_number}")
    if wording := {code: lab.wording[code] for code in writer.languages if lab.wording.get(code)}:
        # PTB's rules want a text in all of the certificate's languages, or else marked with none.
        is_whole = len(wording) == len(writer.languages)
        contents = (dcc("content", text, lang=code if is_whole else "") for code, text in wording.items())
        yield dcc("statement", dcc("declaration", *contents))
    for deviation in content.deviations:
        yield statement(_("Deviation from the method"), deviation)
    if content.keep_gum_reason:
        yield statement(_("Reason for keeping the GUM result"), content.keep_gum_reason)
    if content.self_approved:
        review = _(
            "The person who authorised this certificate also measured or edited its data, "
            "as the laboratory’s rules allow."
        )
        yield statement(_("Review"), review)
    if content.remarks:
        yield statement(_("Remarks"), content.remarks)
    if months := content.instrument.interval_months:
        agreed = _("As agreed with the customer.")
        yield statement(_("Calibration interval"), agreed, after=dcc("period", f"P{months}M"))
    if replaced := content.replaces:
        name = _("Replaced certificate")
        issued = dcc("date", replaced.issued_on.isoformat())
        yield statement(name, replaced.number, replaced.reason, *replaced.changes, after=issued)
    if content.verification_url:
        yield statement(_("Verification"), content.verification_url)


def _reference(writer: Writer, reference: ReferenceContent | EquipmentContent) -> Element:
    def validity() -> str:
        dates = {"issued": str(reference.calibrated_on), "until": str(reference.valid_until)}
        return gettext("Calibrated on %(issued)s, valid until %(until)s") % dates

    # "analogue" is the schema's custom for a certificate that is cited without a hash.
    certificate = dcc(
        "certificate",
        writer.text("referral", reference.issuer),
        dcc("referralID", reference.certificate_number),
        dcc("procedure", "analogue"),
        dcc("value", "analogue"),
        writer.text("description", validity),
    )
    return writer.named(
        "measuringEquipment",
        reference.name,
        certificate if reference.certificate_number else None,
        *_make(writer, reference.maker, reference.model),
        dcc("identifications", _serial_number(writer, reference.serial_number)),
        **({"refType": "basic_normalUsed"} if isinstance(reference, ReferenceContent) else {}),
    )
