from io import BytesIO

import pytest
from pypdf import PdfReader

from labsite.common.pdf import typeset
from labsite.common.pdf_progress import watched_by

ROWS = "".join(f"<tr><td>Row {number}</td></tr>" for number in range(200))
MARKUP = f'<link rel="stylesheet" href="static:labsite/print.css"><table>{ROWS}</table>'


def test_it_is_typeset_whole_and_tells_how_far_it_is():
    heard = []
    with watched_by(heard.append):
        pdf = PdfReader(BytesIO(typeset(MARKUP, {"a.txt": b"enclosed"})))
    assert "Row 199" in pdf.pages[-1].extract_text()
    assert pdf.attachments["a.txt"] == [b"enclosed"]
    assert heard == sorted(heard)
    assert any(0.25 < progress < 0.8 for progress in heard)


def test_a_watcher_stops_the_typesetting_and_only_its_own(caplog):
    with watched_by(lambda _: 1 / 0), pytest.raises(ZeroDivisionError):
        typeset(MARKUP, {})
    assert typeset("<p>Short</p>", {}).startswith(b"%PDF")
    assert "Step" not in caplog.text
