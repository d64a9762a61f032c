"""A made-up authority, and a server's certificate from it."""

from types import SimpleNamespace

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests.keys import certified, root


def write_server_files(folder, name="localhost"):
    """The paths of its `certificate`, its `key` and its `authority`."""
    key = ec.generate_private_key(ec.SECP256R1())
    certificate = certified(key, f"CN={name}", -1, 1, [x509.SubjectAlternativeName([x509.DNSName(name)])])
    contents = {
        "certificate": certificate.public_bytes(Encoding.PEM),
        "key": key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()),
        "authority": root().public_bytes(Encoding.PEM),
    }
    paths = {part: folder / f"{part}.pem" for part in contents}
    for part, content in contents.items():
        paths[part].write_bytes(content)
    return SimpleNamespace(**paths)
