import signal
import subprocess
from io import BytesIO

import pytest
from pypdf import PdfReader

from labsite.common.errors import Conflict
from labsite.common.long_documents import typeset_apart, watched_by

pytestmark = pytest.mark.services

ROWS = "".join(f"<tr><td>Row {number}</td></tr>" for number in range(200))
MARKUP = f'<link rel="stylesheet" href="static:labsite/print.css"><table>{ROWS}</table>'


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen

    def noted(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noted)
    return started


def test_it_is_typeset_whole_and_tells_how_far_it_is():
    heard = []
    with watched_by(heard.append):
        pdf = PdfReader(BytesIO(typeset_apart(MARKUP, {"a.txt": b"enclosed"})))
    assert "Row 199" in pdf.pages[-1].extract_text()
    assert pdf.attachments["a.txt"] == [b"enclosed"]
    assert heard == sorted(heard)
    assert any(0.25 < progress < 0.8 for progress in heard)


def test_a_typesetter_that_is_killed_is_a_refusal(children):
    with watched_by(lambda _: children[0].kill()), pytest.raises(Conflict, match="lack of memory"):
        typeset_apart(MARKUP, {})


def test_a_watcher_stops_the_typesetter(children):
    with watched_by(lambda _: 1 / 0), pytest.raises(ZeroDivisionError):
        typeset_apart(MARKUP, {})
    assert children[0].returncode == -signal.SIGKILL
