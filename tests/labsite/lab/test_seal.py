import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, NoEncryption, pkcs12
from pypdf import PdfWriter

from labsite.lab.seal import describe_key, generate_key, import_key, seal, seal_is_intact


def blank_pdf():
    writer, file = PdfWriter(), BytesIO()
    writer.add_blank_page(595, 842)
    writer.write(file)
    return file.getvalue()


def issued_key(*, key=None, starts=-10, ends=10, with_key=True, password=b"secret"):
    """A PKCS#12 as a certification authority would hand it over, valid between two days from now."""
    key = key or ec.generate_private_key(ec.SECP256R1())
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder()
        .subject_name(x509.Name.from_rfc4514_string("CN=Lab seal,O=Example"))
        .issuer_name(x509.Name.from_rfc4514_string("CN=Example Authority"))
        .public_key(key.public_key())
        .serial_number(1)
        .not_valid_before(now + timedelta(days=starts))
        .not_valid_after(now + timedelta(days=ends))
        .sign(ec.generate_private_key(ec.SECP256R1()), hashes.SHA256())
    )
    lock = BestAvailableEncryption(password) if password else NoEncryption()
    return pkcs12.serialize_key_and_certificates(b"", key if with_key else None, certificate, None, lock)


@pytest.fixture(scope="module")
def sealed():
    return seal(blank_pdf(), generate_key("Ölçüm Laboratuvarı"))


def narrowed(pdf):
    """One byte changed, in a way that leaves a readable PDF."""
    assert b"595" in pdf
    return pdf.replace(b"595", b"594", 1)


def test_a_seal_is_intact_until_a_byte_changes_or_is_added(sealed):
    assert seal_is_intact(sealed)
    assert not seal_is_intact(narrowed(sealed))
    assert not seal_is_intact(sealed + b"\n% more\n")


@pytest.mark.parametrize("data", [b"", b"not a PDF", blank_pdf()], ids=["empty", "text", "unsealed"])
def test_what_has_no_seal_is_not_intact(data):
    assert not seal_is_intact(data)


@pytest.mark.skipif(not shutil.which("pdfsig"), reason="pdfsig (poppler-utils) is not installed")
def test_pdfsig_finds_the_signature_valid_and_broken_after_one_byte_changes(sealed, tmp_path):
    def report(pdf):
        (tmp_path / "a.pdf").write_bytes(pdf)
        command = ["pdfsig", "-no-ocsp", tmp_path / "a.pdf"]
        return subprocess.run(command, capture_output=True, text=True).stdout

    good = report(sealed)
    assert "Signature is Valid" in good
    assert "Total document signed" in good
    assert "ETSI.CAdES.detached" in good
    assert "Digest Mismatch" in report(narrowed(sealed))


def test_a_generated_key_bears_the_labs_name_however_long():
    info = describe_key(generate_key("Ölçüm " * 30))
    assert info.subject.startswith("Ölçüm Ölçüm")
    assert info.self_signed


def test_the_labs_own_rsa_key_seals_without_its_password():
    key = import_key(issued_key(key=rsa.generate_private_key(65537, 2048)), "secret")
    info = describe_key(key)
    assert (info.subject, info.issuer, info.self_signed) == ("Lab seal, Example", "Example Authority", False)
    assert seal_is_intact(seal(blank_pdf(), key))


@pytest.mark.parametrize(
    ("made", "password", "said"),
    [
        ({}, "wrong", "Check the password"),
        ({"with_key": False}, "secret", "no private key"),
        ({"ends": -1}, "secret", "expired on"),
        ({"starts": 2}, "secret", "not valid until"),
    ],
)
def test_an_unusable_key_is_refused_with_the_reason(made, password, said):
    with pytest.raises(ValueError, match=said):
        import_key(issued_key(**made), password)


def test_a_key_that_has_since_expired_seals_nothing():
    with pytest.raises(ValueError, match="expired on"):
        seal(blank_pdf(), issued_key(ends=-1, password=b""))
