"""Made-up keys, and a time-stamping authority on a loopback port."""

import asyncio
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO
from types import SimpleNamespace

from asn1crypto import keys, tsp
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    NoEncryption,
    PrivateFormat,
    pkcs12,
)
from cryptography.x509.oid import ExtendedKeyUsageOID
from pyhanko.sign.timestamps import DummyTimeStamper
from pypdf import PdfWriter

_USES = """digital_signature content_commitment key_encipherment data_encipherment key_agreement key_cert_sign
    crl_sign encipher_only decipher_only"""
_ROOT_KEY = ec.generate_private_key(ec.SECP256R1())
_ROOT = "CN=Example Authority"


def blank_pdf():
    writer, file = PdfWriter(), BytesIO()
    writer.add_blank_page(595, 842)
    writer.write(file)
    return file.getvalue()


def usage(*allowed):
    return x509.KeyUsage(**{use: use in allowed for use in _USES.split()})


def certified(key, subject, starts, ends, extensions):
    """By the made-up root, and valid between two days from now."""
    now = datetime.now(UTC)
    builder = (
        x509.CertificateBuilder()
        .subject_name(x509.Name.from_rfc4514_string(subject))
        .issuer_name(x509.Name.from_rfc4514_string(_ROOT))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now + timedelta(days=starts))
        .not_valid_after(now + timedelta(days=ends))
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    return builder.sign(_ROOT_KEY, hashes.SHA256())


@cache
def root():
    return certified(
        _ROOT_KEY, _ROOT, -100, 5000, [x509.BasicConstraints(True, None), usage("key_cert_sign")]
    )


def as_asn1(certificate):
    return Certificate.load(certificate.public_bytes(Encoding.DER))


def issued_key(*, key=None, starts=-10, ends=10, with_key=True, password=b"secret", extensions=()):
    """A PKCS#12 as a certification authority would hand it over."""
    key = key or ec.generate_private_key(ec.SECP256R1())
    certificate = certified(key, "CN=Lab seal,O=Example", starts, ends, extensions)
    lock = BestAvailableEncryption(password) if password else NoEncryption()
    return pkcs12.serialize_key_and_certificates(b"", key if with_key else None, certificate, None, lock)


@cache
def _stamping_key():
    return rsa.generate_private_key(65537, 2048)


def stamp(request, *, purpose=ExtendedKeyUsageOID.TIME_STAMPING, at=None):
    """An authority's answer to a request, both as bytes."""
    key = _stamping_key()
    extensions = [usage("digital_signature"), x509.ExtendedKeyUsage([purpose])]
    stamper = DummyTimeStamper(
        as_asn1(certified(key, "CN=Example Time", -10, 3000, extensions)),
        keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())),
        fixed_dt=at,
    )
    return asyncio.run(stamper.async_request_tsa_response(tsp.TimeStampReq.load(request))).dump()


@contextmanager
def local_authority():
    """Its `address`, the `requests` that it has had, and its `status` and `answer`, which a test may change."""
    authority = SimpleNamespace(requests=[], status=200, answer=stamp)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            authority.requests.append(self.rfile.read(int(self.headers["Content-Length"])))
            body = authority.answer(authority.requests[-1])
            self.send_response(authority.status)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.send_header("Location", authority.address)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        authority.address = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield authority
        finally:
            server.shutdown()
