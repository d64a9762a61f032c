from datetime import date

import pytest

from labsite.equipment.models import Reference, ReferenceCertificate, ReferenceEvent
from tests.labsite.moving_in.pages import ADDRESSES, ImportPage, stored
from tests.labsite.moving_in.test_calibrations import packed

WEIGHTS = """Description;Serial No;Unit;Cert No;Laboratory;Cal Date;Interval;Certified value;U (mg)
Weight 1 kg;W-1;g;M-2024;Institute;06.05.2024;24;1000,0004;±0,5
Weight 1 kg;W-1;g;M-2022;Institute;02.05.2022;24;1000,0001;0,5
Weight 2 kg;W-1;g;M-2024;Institute;06.05.2024;24;2,0000011 kg;1
"""


def test_references_come_with_their_past_certificates_and_scans(bring_in):
    bring_in("references", WEIGHTS)
    assert stored(Reference, "name", "unit") == [("Weight 1 kg", "g"), ("Weight 2 kg", "g")]
    assert sorted(stored(ReferenceCertificate, "value", "expanded", "k", "valid_until")) == [
        (1000.0001, 0.0005, 2, date(2024, 5, 2)),
        (1000.0004, 0.0005, 2, date(2026, 5, 6)),
        (2000.0011, 0.001, 2, date(2026, 5, 6)),
    ]
    bring_in("pdfs", packed({"M-2024.pdf": None}))
    assert (
        list(ReferenceCertificate.objects.exclude(scan=None).values_list("number", flat=True))
        == ["M-2024"] * 2
    )


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("U", "0.04", (0.04, None, 2)),
        ("U (±)", "0.04", (0.04, None, 2)),
        ("U [-]", "0.04", (0.04, None, 2)),
        ("U_rel", "0.1", (None, 0.1, 2)),
        ("u", "0.02", (0.04, None, 2)),
        ("Standard uncertainty", "20 mK", (0.04, None, 2)),
        ("U (k=3)", "0.06", (0.06, None, 3)),
        ("Uncertainty (k = 1)", "0.02", (0.02, None, 1)),
        ("Uncertainty", "0.1 %", (None, 0.1, 2)),
        ("U [ppm]", "50", (None, 0.005, 2)),
    ],
)
def test_an_uncertainty_is_read_as_what_its_header_says(header, cell, expected, bring_in):
    start = "Name,Serial,Unit,Certificate,Issued by,Date,Valid until"
    bring_in(
        "references", f"{start},{header}\nThermometer,T-1,°C,T-24,Institute,2024-05-06,2026-05-06,{cell}\n"
    )
    assert stored(ReferenceCertificate, "expanded", "expanded_percent", "k") == [expected]


def test_a_list_without_uncertainties_gives_the_references_alone(bring_in):
    page = bring_in("references", "Name,Asset no,Status,Due\nGauge blocks,R-4,Retired,2026-05-06\n")
    assert "adds no certificates" in page.text
    assert stored(Reference, "serial_number", "in_service", "notes") == [("R-4", False, "Due: 2026-05-06")]


def test_a_technician_adds_nothing_to_a_reference(bring_in, signed_in, technician, client):
    bring_in("references", WEIGHTS)
    assert signed_in(technician).get(ADDRESSES["references"]).status_code == 403
    assert "only a quality manager" in ImportPage(client, "pdfs", packed({"M-2024.pdf": None})).text


def test_only_a_jump_of_the_latest_certificate_is_reported(bring_in):
    rows = [("A", 2020, 1.0), ("A", 2021, 1.2), ("A", 2022, 1.2), ("B", 2021, 1.0), ("B", 2022, 1.2)]
    lines = [
        f"Weight,{serial},g,{serial}{year},Institute,{year}-05-06,12,{value},0.0001,0.001"
        for serial, year, value in rows
    ]
    bring_in(
        "references",
        "\n".join([WEIGHTS.splitlines()[0].replace(";", ",").replace(" (mg)", ",Drift"), *lines]),
    )
    assert stored(ReferenceEvent, "certificate__number") == ["B2022"]


@pytest.mark.parametrize(
    "recase", [str.lower, str.upper, lambda text: text.upper().replace("U (MG)", "u (mg)")]
)
def test_u_is_asked_where_all_headers_have_one_case(recase, upload):
    header, rows = WEIGHTS.split("\n", 1)
    page = upload("references", f"{recase(header)}\n{rows}")
    assert (page.press_import(), "an expanded or a standard uncertainty?" in page.text) == (None, True)


def test_units_in_a_row_below_the_headers(bring_in):
    header, rows = WEIGHTS.replace(" (mg)", "").split("\n", 1)
    bring_in("references", f"{header}\n;;;;;;months;g;mg\n{rows}")
    assert stored(ReferenceCertificate, "expanded") == [0.0005, 0.0005, 0.001]


def test_a_turkish_list_has_the_per_cent_sign_first(bring_in):
    headers = (
        "Referans Cihaz;Seri No;Birim;Sertifika No;Kalibrasyonu Yapan;Kalibrasyon Tarihi;Geçerlilik Tarihi"
    )
    row = "Yük hücresi;LC-1;kN;N-1;Enstitü;01.06.2024;31.12.2026"
    bring_in("references", f"{headers};Belirsizlik;Kayma\n{row};±%0,25;% 0,1\n")
    fields = ("issuer", "valid_until", "expanded", "expanded_percent", "stated_drift_percent")
    assert stored(ReferenceCertificate, *fields) == [("Enstitü", date(2026, 12, 31), None, 0.25, 0.1)]
