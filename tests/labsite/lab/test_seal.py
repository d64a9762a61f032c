import shutil
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID as Purpose

from labsite.audit import trail
from labsite.lab.models import SealKey
from labsite.lab.seal import describe_key, generate_key, import_key, seal, seal_is_intact
from tests.keys import blank_pdf, issued_key, usage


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
        ({"key": rsa.generate_private_key(65537, 1024)}, "secret", "1024 bits, which is too weak"),
        ({"key": ec.generate_private_key(ec.SECP224R1())}, "secret", "224 bits, which is too weak"),
        ({"extensions": [usage("key_encipherment")]}, "secret", "not meant for signing"),
        ({"extensions": [usage("key_cert_sign", "crl_sign")]}, "secret", "not meant for signing"),
        (
            {
                "extensions": [
                    usage("digital_signature"),
                    x509.ExtendedKeyUsage([Purpose.SERVER_AUTH, Purpose.CLIENT_AUTH]),
                ]
            },
            "secret",
            "not meant for signing",
        ),
    ],
)
def test_an_unusable_key_is_refused_with_the_reason(made, password, said):
    with pytest.raises(ValueError, match=said):
        import_key(issued_key(**made), password)


def test_a_key_that_has_since_expired_seals_nothing():
    with pytest.raises(ValueError, match="expired on"):
        seal(blank_pdf(), issued_key(ends=-1, password=b""))


@pytest.mark.parametrize("purpose", ["1.3.6.1.5.5.7.3.36", "1.3.6.1.5.5.7.3.4"], ids=["documents", "mail"])
def test_a_signing_key_may_have_other_purposes_too(purpose):
    purposes = x509.ExtendedKeyUsage([Purpose.CLIENT_AUTH, x509.ObjectIdentifier(purpose)])
    key = import_key(issued_key(extensions=[usage("content_commitment"), purposes]), "secret")
    assert seal_is_intact(seal(blank_pdf(), key))


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_a_certificate_signed_with_sha_1_is_refused(tmp_path):
    for command in (
        "req -x509 -sha1 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=Old -keyout key -out certificate",
        "pkcs12 -export -inkey key -in certificate -passout pass:secret -out old.p12",
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    with pytest.raises(ValueError, match="signed with SHA1"):
        import_key((tmp_path / "old.p12").read_bytes(), "secret")


def test_a_weak_key_of_an_earlier_release_still_seals_and_the_lab_is_told(admin, signed_in):
    weak = issued_key(key=rsa.generate_private_key(65537, 1024), password=b"")
    trail.service(trail.save)(None, SealKey(pkcs12=weak))
    assert seal_is_intact(seal(blank_pdf(), weak))
    assert "too weak" in signed_in(admin).get("/lab/").text
