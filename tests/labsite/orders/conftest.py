import pytest


@pytest.fixture(autouse=True)
def _without_printing_certificates(monkeypatch):
    """Their pages take seconds. Each still has bytes of its own."""
    monkeypatch.setattr(
        "certificates.pdf.render_pdf", lambda _, context, **__: f"%PDF {context['content'].number}".encode()
    )
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, key: pdf)
