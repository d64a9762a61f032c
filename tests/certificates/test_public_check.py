from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests import factories
from tests.certificates.steps import replace


def is_taken_for(certificate, other):
    """Whether the public page of `certificate` says that the PDF of `other` is the issued file."""
    upload = SimpleUploadedFile("certificate.pdf", other.pdf.read())
    page = Client().post(f"/verify/{certificate.public_key}/", {"file": upload}).text
    yes, no = "Your file is the issued one" in page, "Your file is not the one" in page
    assert yes != no
    return yes


def test_another_certificate_of_the_same_lab_is_rejected(certificate):
    other = factories.issued_certificate()
    assert is_taken_for(certificate, certificate)
    assert not is_taken_for(certificate, other)
    assert not is_taken_for(other, certificate)


def test_a_replaced_certificate_does_not_pass_for_its_replacement(certificate):
    replacement = replace(certificate)
    assert is_taken_for(replacement, replacement)
    assert not is_taken_for(replacement, certificate)
    assert not is_taken_for(certificate, replacement)
