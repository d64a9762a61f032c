"""The lab's electronic seal: its key, and PAdES signatures made and checked offline.

A key is kept as an unencrypted PKCS#12. pyHanko is slow to import, so it is imported late.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from io import BytesIO
from typing import TypeVar

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import NoEncryption
from cryptography.hazmat.primitives.serialization.pkcs12 import (
    load_key_and_certificates,
    serialize_key_and_certificates,
)
from django.utils.translation import gettext as _

_LIFETIME = timedelta(days=20 * 365)
_LONGEST_NAME = 64  # bytes: RFC 5280's bound on a common name
_FRIENDLY_NAME = b"Labsite seal"
_T = TypeVar("_T")


@dataclass(frozen=True)
class KeyInfo:
    subject: str
    issuer: str
    valid_until: date
    fingerprint: str
    """SHA-256 of the key's certificate, in hexadecimal."""
    self_signed: bool


def generate_key(lab_name: str) -> bytes:
    """A new P-256 key with a self-signed certificate in the lab's name."""
    key = ec.generate_private_key(ec.SECP256R1())
    common_name = lab_name.strip().encode()[:_LONGEST_NAME].decode(errors="ignore") or "Labsite"
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, common_name)])
    signing_only = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))  # a reader's clock may be behind ours
        .not_valid_after(now + _LIFETIME)
        .add_extension(signing_only, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return serialize_key_and_certificates(_FRIENDLY_NAME, key, certificate, None, NoEncryption())


def import_key(pkcs12: bytes, password: str) -> bytes:
    """The lab's own key with its chain, ready for `seal`. A ValueError says why it cannot be used."""
    try:
        key, certificate, chain = load_key_and_certificates(pkcs12, password.encode() or None)
    except (ValueError, UnsupportedAlgorithm) as error:
        raise ValueError(
            _("The file cannot be opened. Check the password, and that it is a PKCS#12 file (.p12 or .pfx).")
        ) from error
    if key is None:
        raise ValueError(_("The file holds no private key. Export it again with its private key."))
    if certificate is None:
        raise ValueError(_("The file holds no certificate for its key. Export it again with one."))
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise ValueError(_("PDF readers cannot check this kind of key. Use an RSA or ECDSA key."))
    _require_current(certificate)
    return serialize_key_and_certificates(_FRIENDLY_NAME, key, certificate, chain, NoEncryption())


def describe_key(key: bytes) -> KeyInfo:
    certificate = _certificate_of(key)
    return KeyInfo(
        subject=_readable(certificate.subject),
        issuer=_readable(certificate.issuer),
        valid_until=certificate.not_valid_after_utc.date(),
        fingerprint=certificate.fingerprint(hashes.SHA256()).hex(),
        self_signed=certificate.subject == certificate.issuer,
    )


def seal(pdf: bytes, key: bytes) -> bytes:
    """Append an invisible PAdES B-B signature, which keeps PDF/A. An expired key raises ValueError."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    _require_current(_certificate_of(key))
    signer = signers.SimpleSigner.load_pkcs12_data(key, other_certs=[])
    signature = signers.PdfSignatureMetadata(field_name="Seal", subfilter=fields.SigSeedSubFilter.PADES)
    sealed = BytesIO()
    writer = IncrementalPdfFileWriter(BytesIO(pdf))
    _in_own_thread(lambda: signers.sign_pdf(writer, signature, signer=signer, output=sealed))
    return sealed.getvalue()


def seal_is_intact(pdf: bytes) -> bool:
    """Whether the file's last signature is sound and covers every byte. It does not say whose it is."""
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    try:
        signature = PdfFileReader(BytesIO(pdf)).embedded_signatures[-1]
        offline = ValidationContext(trust_roots=[signature.signer_cert], allow_fetching=False)
        status = _in_own_thread(lambda: validate_pdf_signature(signature, offline, skip_diff=True))
    except Exception:  # a damaged file fails anywhere in the parsers, with any kind of error
        return False
    return status.intact and status.valid and status.coverage == SignatureCoverageLevel.ENTIRE_FILE


def embedded_files(pdf: bytes) -> dict[str, bytes]:
    """The files associated with a PDF/A-3 document, by name."""
    from pyhanko.pdf_utils.reader import PdfFileReader

    catalogue = PdfFileReader(BytesIO(pdf)).root
    files = [entry.get_object() for entry in catalogue["/AF"]] if "/AF" in catalogue else []
    return {str(file["/UF"]): file["/EF"]["/F"].data for file in files}


def _certificate_of(key: bytes) -> x509.Certificate:
    certificate = load_key_and_certificates(key, None)[1]
    if certificate is None:
        raise ValueError(_("The file holds no certificate for its key. Export it again with one."))
    return certificate


def _require_current(certificate: x509.Certificate) -> None:
    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    now = datetime.now(UTC)
    if now > end:
        raise ValueError(
            _("The sealing key's certificate expired on %(date)s. Use a current key.") % {"date": end.date()}
        )
    if now < start:
        raise ValueError(
            _("The sealing key's certificate is not valid until %(date)s. Use a current key.")
            % {"date": start.date()}
        )


def _readable(name: x509.Name) -> str:
    return ", ".join(str(part.value) for part in reversed(list(name)))


def _in_own_thread(work: Callable[[], _T]) -> _T:
    """pyHanko starts an event loop, which fails in a thread that already runs one."""
    with ThreadPoolExecutor(max_workers=1) as pool:
        return pool.submit(work).result()
