import asyncio
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import partial
from io import BytesIO

import pytest
from asn1crypto import tsp
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation.ades import ades_basic_validation, ades_with_time_validation
from pyhanko.sign.validation.policy_decl import SignatureValidationSpec
from pyhanko_certvalidator.context import CertValidationPolicySpec
from pyhanko_certvalidator.ltv.types import ValidationTimingInfo
from pyhanko_certvalidator.policy_decl import NO_REVOCATION, CertRevTrustPolicy
from pyhanko_certvalidator.registry import SimpleTrustManager

from certificates.models import Certificate
from certificates.verification import lab_faults
from labsite.common.errors import Conflict
from labsite.lab import time_stamps
from labsite.lab.models import Lab
from labsite.lab.seal import seal, seal_is_intact
from labsite.lab.time_stamps import seal_with_stamp
from tests import factories, keys
from tests.certificates.steps import approve, edit

KEY = keys.issued_key(ends=10, password=b"", extensions=[keys.usage("content_commitment")])
# RFC 3161, 2.4.2: the status "rejection", with the failure "badAlg".
REJECTION = bytes.fromhex("3009300702010203020780")


@pytest.fixture
def authority(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with keys.local_authority() as started:
        yield started


def signature_of(pdf):
    return PdfFileReader(BytesIO(pdf)).embedded_signatures[-1]


def stamp_of(pdf):
    return signature_of(pdf).signer_info["unsigned_attrs"][0]["values"][0]["content"]


def verdict(pdf, days):
    """ETSI EN 319 102-1's, that many days from now, for a reader who trusts only the root."""
    policy = CertValidationPolicySpec(
        SimpleTrustManager.build([keys.as_asn1(keys.root())]), CertRevTrustPolicy(NO_REVOCATION)
    )
    then, signature = datetime.now(UTC) + timedelta(days=days), signature_of(pdf)
    # pyHanko's validation with time refuses any signature that has no stamp.
    validate = (
        ades_with_time_validation if signature.signer_info["unsigned_attrs"].native else ades_basic_validation
    )
    validation = validate(
        signature.signed_data,
        SignatureValidationSpec(policy),
        ValidationTimingInfo(then, then, point_in_time_validation=False),
        raw_digest=signature.compute_digest(),
    )
    with ThreadPoolExecutor() as apart:  # The browser tests leave an event loop running in this thread.
        return apart.submit(asyncio.run, validation).result().ades_subindic.name


def test_only_a_seal_with_a_stamp_is_trusted_after_its_key_expires(authority):
    plain, stamped = seal(keys.blank_pdf(), KEY), seal_with_stamp(keys.blank_pdf(), KEY, authority.address)
    assert (verdict(plain, 1), verdict(stamped, 1)) == ("OK", "OK")
    assert verdict(plain, 365).startswith("OUT_OF_BOUNDS")
    assert verdict(stamped, 365) == "OK"


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_openssl_finds_that_the_stamp_is_of_this_signature(authority, tmp_path):
    signer = signature_of(seal_with_stamp(keys.blank_pdf(), KEY, authority.address)).signer_info
    (tmp_path / "signature").write_bytes(signer["signature"].native)
    (tmp_path / "stamp").write_bytes(signer["unsigned_attrs"][0]["values"][0].dump())
    (tmp_path / "root").write_bytes(keys.root().public_bytes(Encoding.PEM))
    command = "openssl ts -verify -data signature -in stamp -token_in -CAfile root"
    assert (
        "Verification: OK"
        in subprocess.run(command.split(), cwd=tmp_path, capture_output=True, text=True).stdout
    )


def test_a_changed_stamp_breaks_the_seal(authority):
    sealed = seal_with_stamp(keys.blank_pdf(), KEY, authority.address)
    signed = stamp_of(sealed)["signer_infos"][0]["signature"].native
    assert seal_is_intact(sealed)
    assert not seal_is_intact(
        sealed.replace(signed.hex().upper().encode(), signed[::-1].hex().upper().encode())
    )


def test_a_stamp_that_is_granted_with_modifications_is_taken(authority):
    def with_mods(request):
        answer = tsp.TimeStampResp.load(keys.stamp(request))
        answer["status"] = {"status": "granted_with_mods"}
        return answer.dump()

    authority.answer = with_mods
    assert verdict(seal_with_stamp(keys.blank_pdf(), KEY, authority.address), 365) == "OK"


def of_other_data(request):
    asked = tsp.TimeStampReq.load(request)
    asked["message_imprint"]["hashed_message"] = bytes(32)
    return keys.stamp(asked.dump(force=True))


@pytest.mark.parametrize(
    ("behaviour", "said"),
    [
        ({"status": 503}, r"refused \(HTTP 503\)"),
        ({"status": 302}, r"refused \(HTTP 302\)"),
        ({"answer": lambda request: REJECTION}, r"refused \(bad_alg\)"),
        ({"answer": lambda request: b"<html>Welcome</html>"}, "not a sound"),
        ({"answer": lambda request: b""}, "not a sound"),
        ({"answer": lambda request: keys.stamp(request)[:-8] + bytes(8)}, "not a sound"),
        ({"answer": of_other_data}, "not a sound"),
        ({"answer": partial(keys.stamp, purpose=ExtendedKeyUsageOID.SERVER_AUTH)}, "not a sound"),
        (
            {"answer": lambda request: keys.stamp(request, at=datetime.now(UTC) - timedelta(hours=2))},
            "120 minutes apart",
        ),
    ],
)
def test_what_is_no_sound_stamp_is_refused_with_the_reason(authority, behaviour, said):
    vars(authority).update(behaviour)
    with pytest.raises(Conflict, match=said):
        seal_with_stamp(keys.blank_pdf(), KEY, authority.address)


def test_a_silent_authority_is_not_waited_for(authority, monkeypatch):
    monkeypatch.setattr(time_stamps, "PATIENCE", 0.05)
    authority.answer = lambda request: time.sleep(0.3) or b""
    with pytest.raises(Conflict, match=r"does not answer \(timed out\)"):
        seal_with_stamp(keys.blank_pdf(), KEY, authority.address)


def test_nothing_is_issued_while_the_authority_is_down(lab, blank_pages, authority):
    run = factories.submitted_run()
    with keys.local_authority() as stopped:
        edit(lab, time_stamp_url=stopped.address)
    with pytest.raises(Conflict, match=f"{stopped.address} does not answer .* Nothing is issued"):
        approve(run)
    assert not Certificate.objects.exists()

    edit(lab, time_stamp_url=authority.address)
    certificate = approve(run)
    assert (certificate.sequence, len(authority.requests)) == (1, 1)
    assert stamp_of(certificate.pdf.read())["signer_infos"]
    assert list(lab_faults()) == []


def test_an_address_is_saved_only_when_it_gives_a_stamp(admin, signed_in, authority):
    def save(address):
        return signed_in(admin).post("/lab/time-stamps/", {"time_stamp_url": address}).text

    assert "Leave out the name" in save(authority.address.replace("//", "//lab:secret@"))
    assert "begins with http" in save(authority.address.replace("http", "ftp"))
    authority.status = 404
    assert "refused (HTTP 404)" in save(authority.address)
    assert (Lab.current().time_stamp_url, len(authority.requests)) == ("", 1)
    authority.status = 200
    save(authority.address)
    assert Lab.current().time_stamp_url == authority.address
    save("")
    assert Lab.current().time_stamp_url == ""
