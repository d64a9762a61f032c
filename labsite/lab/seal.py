"""The lab's electronic seal: its key, and PAdES signatures made and checked offline.

A key is kept as an unencrypted PKCS#12. pyHanko is slow to import, so it is imported late.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from io import BytesIO
from typing import TYPE_CHECKING, TypeVar

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import NoEncryption
from cryptography.hazmat.primitives.serialization.pkcs12 import (
    load_key_and_certificates,
    serialize_key_and_certificates,
)
from cryptography.x509.oid import ExtendedKeyUsageOID
from django.utils.translation import gettext as _

if TYPE_CHECKING:
    from pyhanko.sign.timestamps import TimeStamper
    from pyhanko.sign.validation.status import PdfSignatureStatus

LARGEST_STAMP = 12_000
"""Bytes. The room for it is set aside before the authority is asked."""

_LIFETIME = timedelta(days=20 * 365)
_LONGEST_NAME = 64  # bytes: RFC 5280's bound on a common name
_FRIENDLY_NAME = b"Labsite seal"
_FEWEST_BITS = {"RSA": 2048, "ECDSA": 256}
_FOR_DOCUMENTS = {
    ExtendedKeyUsageOID.ANY_EXTENDED_KEY_USAGE,
    ExtendedKeyUsageOID.EMAIL_PROTECTION,  # Most authorities' signing keys have only this.
    x509.ObjectIdentifier("1.3.6.1.5.5.7.3.36"),  # Document signing: RFC 9336's,
    x509.ObjectIdentifier("1.3.6.1.4.1.311.10.3.12"),  # Microsoft's
    x509.ObjectIdentifier("1.2.840.113583.1.1.5"),  # and Adobe's.
}
_T = TypeVar("_T")


@dataclass(frozen=True)
class KeyInfo:
    subject: str
    issuer: str
    valid_until: date
    fingerprint: str
    """SHA-256 of the key's certificate, in hexadecimal."""
    self_signed: bool
    flaw: str
    """Why it would be refused today. A key that an earlier release took goes on sealing."""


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
    if flaw := _flaw(certificate):
        raise ValueError(flaw)
    _require_current(certificate)
    return serialize_key_and_certificates(_FRIENDLY_NAME, key, certificate, chain, NoEncryption())


def describe_key(key: bytes) -> KeyInfo:
    """Return what the lab's page shows of a seal's certificate."""
    certificate = _certificate_of(key)
    return KeyInfo(
        subject=_readable(certificate.subject),
        issuer=_readable(certificate.issuer),
        valid_until=certificate.not_valid_after_utc.date(),
        fingerprint=certificate.fingerprint(hashes.SHA256()).hex(),
        self_signed=certificate.subject == certificate.issuer,
        flaw=_flaw(certificate),
    )


def seal(pdf: bytes, key: bytes, authority: "TimeStamper | None" = None) -> bytes:
    """Append an invisible PAdES signature, which keeps PDF/A. An expired key raises ValueError."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    certificate = _certificate_of(key)
    _require_current(certificate)
    signer = signers.SimpleSigner.load_pkcs12_data(key, other_certs=[])
    signature = signers.PdfSignatureMetadata(field_name="Seal", subfilter=fields.SigSeedSubFilter.PADES)
    sealed = BytesIO()
    writer = IncrementalPdfFileWriter(BytesIO(pdf))
    # In hexadecimal digits. To find the size itself, pyHanko would sign twice, and spend a second stamp.
    # The key's file holds the chain and is longer than a signature. The issuer's name is repeated twice.
    signed = len(key) + 2 * len(certificate.issuer.public_bytes()) + 1000
    room = 2 * (signed + (LARGEST_STAMP if authority else 0))
    _in_own_thread(
        lambda: signers.sign_pdf(
            writer, signature, signer=signer, timestamper=authority, bytes_reserved=room, output=sealed
        )
    )
    return sealed.getvalue()


def seal_is_intact(pdf: bytes) -> bool:
    """Whether the file's last signature is sound and covers every byte. It does not say whose it is."""
    from pyhanko.sign.validation import SignatureCoverageLevel

    try:
        status = seal_status(pdf)
    except Exception:  # a damaged file fails anywhere in the parsers, with any kind of error
        return False
    parts = filter(None, [status, status.timestamp_validity])
    return (
        all(part.intact and part.valid for part in parts)
        and status.coverage == SignatureCoverageLevel.ENTIRE_FILE
    )


def seal_status(pdf: bytes) -> "PdfSignatureStatus":
    """Of the last signature and its time stamp, taking the certificates in them on trust."""
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    signature = PdfFileReader(BytesIO(pdf)).embedded_signatures[-1]
    unsigned = signature.signer_info["unsigned_attrs"] or ()
    stamps = [
        each["values"][0]["content"]
        for each in unsigned
        if each["type"].native == "signature_time_stamp_token"
    ]
    roots = [signature.signer_cert, *(each.chosen for stamp in stamps for each in stamp["certificates"])]
    then = signature.self_reported_timestamp
    offline = ValidationContext(trust_roots=roots, allow_fetching=False, moment=then)
    return _in_own_thread(lambda: validate_pdf_signature(signature, offline, skip_diff=True))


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


def _flaw(certificate: x509.Certificate) -> str:
    key = certificate.public_key()
    if isinstance(key, rsa.RSAPublicKey | ec.EllipticCurvePublicKey):
        kind = "RSA" if isinstance(key, rsa.RSAPublicKey) else "ECDSA"
        if key.key_size < _FEWEST_BITS[kind]:
            message = _(
                "This {kind} key has {bits} bits, which is too weak. Use one of {fewest} bits or more."
            )
            return message.format(kind=kind, bits=key.key_size, fewest=_FEWEST_BITS[kind])
    with suppress(UnsupportedAlgorithm):
        if isinstance(digest := certificate.signature_hash_algorithm, hashes.MD5 | hashes.SHA1):
            message = _(
                "The key's certificate is signed with {digest}, which is too weak. Ask for one with SHA-256."
            )
            return message.format(digest=digest.name.upper())
    if not all(_allows_signing(extension.value) for extension in certificate.extensions):
        return _(
            "The key's certificate says that it is not meant for signing documents. "
            "Ask its issuer for an electronic seal or a document-signing certificate."
        )
    return ""


def _allows_signing(extension: x509.ExtensionType) -> bool:
    if isinstance(extension, x509.KeyUsage):
        return extension.digital_signature or extension.content_commitment
    return not isinstance(extension, x509.ExtendedKeyUsage) or not _FOR_DOCUMENTS.isdisjoint(extension)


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
