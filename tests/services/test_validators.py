"""Certificates before other people's validators: veraPDF, and PTB's Schematron rules."""

import io
import re
import shutil
import subprocess

import pytest
from PIL import Image

from certificates.digital.dcc import dcc_xml
from certificates.pdf import certificate_pdf
from certificates.selectors import picture_address
from labsite.common.pdf import without_glyph
from labsite.example.logo import logo_png
from labsite.example.records import add_scope
from labsite.lab.services import save_lab
from tests import factories
from tests.certificates.contents import content_of
from tests.certificates.digital.test_dcc import VARIANTS
from tests.paths import ROOT
from tests.services.needs import require
from uncertainty.library.examples import example_runs

pytestmark = pytest.mark.services

PICTURES = ["PNG RGB", "PNG LA", "PNG P", "PNG 1", "JPEG RGB", "JPEG L", "JPEG CMYK"]


@pytest.fixture
def faults_in(tmp_path):
    """From files by name, to what is wrong with those that fail."""
    require(
        shutil.which("verapdf") or shutil.which("micromamba"), "Neither verapdf nor micromamba is installed"
    )

    def check(files):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)
        command = [ROOT / "scripts/check-certificates", *files]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        reports = re.findall(r"^(passed|failed) (.+)((?:\n    .+)*)", done.stdout, re.MULTILINE)
        assert {name for _, name, _ in reports} == set(files), done.stderr
        faults = {name: found for verdict, name, found in reports if verdict == "failed"}
        assert done.returncode == bool(faults)
        return faults

    return check


def picture(kind):
    form, mode = kind.split()
    file = io.BytesIO()
    Image.open(io.BytesIO(logo_png())).convert(mode).save(file, form)
    return file.getvalue()


def test_every_example_passes_as_issued(faults_in, lab, admin, manager):
    save_lab(actor=admin, lab=lab, images={"logo": logo_png(), "accreditation_mark": picture("JPEG CMYK")})
    add_scope(manager=manager)
    files = {}
    for key in example_runs():
        certificate = factories.issued_certificate(key, language="both")
        files |= {f"{key}.pdf": certificate.pdf.read(), f"{key}.xml": certificate.dcc.read()}
        assert b"/Image" in files[f"{key}.pdf"] and b"/ByteRange" in files[f"{key}.pdf"]
    assert faults_in(files) == {}


def test_every_kind_of_picture_passes(faults_in, lab, admin):
    files, content = {}, content_of("frequency")
    for kind in PICTURES:
        address = picture_address(save_lab(actor=admin, lab=lab, images={"logo": picture(kind)}).logo)
        pictured = content.lab.model_copy(update={"logo": address, "accreditation_mark": address})
        files[f"{kind}.pdf"] = certificate_pdf(content.model_copy(update={"lab": pictured}))
        assert b"/Image" in files[f"{kind}.pdf"]
    assert faults_in(files) == {}


def test_every_character_that_is_not_named_passes(faults_in):
    unnamed = sorted(set(basic := "".join(map(chr, range(0xFFFF)))) - set(without_glyph(basic)))
    remarks = "\n".join(" ".join(unnamed[at : at + 40]) for at in range(0, len(unnamed), 40))
    assert len(unnamed) > 5000
    assert faults_in({"all.pdf": certificate_pdf(content_of("frequency", remarks=remarks))}) == {}


def test_every_variant_of_the_xml_passes(faults_in):
    assert faults_in({f"{name}.xml": dcc_xml(make()) for name, make in VARIANTS.items()}) == {}


def test_each_check_can_fail(faults_in, lab, admin, monkeypatch):
    content = content_of("frequency")
    xml = dcc_xml(content)
    files = {
        "release.xml": xml.replace(b"<dcc:release>v", b"<dcc:release>"),
        "conditions.xml": xml.replace(b"dcc:influenceConditions>", b"dcc:other>"),
        "language.xml": xml.replace(b"</dcc:name>", b'<dcc:content lang="en">a</dcc:content></dcc:name>'),
        "glyph.pdf": certificate_pdf(content.model_copy(update={"remarks": "\U0010fffd"})),
        "broken.pdf": b"%PDF-1.7",
    }
    logo = picture_address(save_lab(actor=admin, lab=lab, images={"logo": logo_png()}).logo)
    monkeypatch.setattr("labsite.common.pdf._finish", lambda document, pdf: None)
    pictured = content.lab.model_copy(update={"logo": logo})
    files["smoothed.pdf"] = certificate_pdf(content.model_copy(update={"lab": pictured}))

    faults = faults_in(files)

    assert "release version" in faults["release.xml"]
    assert "influence conditions" in faults["conditions.xml"]
    assert "Duplicate language" in faults["language.xml"]
    assert ".notdef" in faults["glyph.pdf"]
    assert "cannot be read" in faults["broken.pdf"]
    assert "Interpolate" in faults["smoothed.pdf"]
