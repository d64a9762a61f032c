import platform

from labsite.cli import main
from tests.certificates.reading import text_of_pdf
from uncertainty.library.published import Check

GOOD = Check("End gauge", "JCGM 100:2008, H.1", "k", expected=2.92, tolerance=0.005, obtained=2.9207816224)
BAD = Check("End gauge", "JCGM 100:2008, H.1", "u / mm", expected=3.2e-5, tolerance=5e-7, obtained=3.4e-5)


def validate(monkeypatch, checks, path):
    """The examples themselves are tested with the engine."""
    monkeypatch.setattr("uncertainty.library.published.run_published_examples", lambda: checks)
    return main(["validate", str(path)])


def test_the_report_has_versions_expected_obtained_and_verdict(monkeypatch, tmp_path, capsys):
    assert validate(monkeypatch, [GOOD], tmp_path) == 0
    assert "pass  k: expected 2.92 ± 0.005, obtained 2.920781622" in capsys.readouterr().out
    (report,) = tmp_path.glob("labsite-validation-*.pdf")
    text = text_of_pdf(report.read_bytes())
    for part in (f"Python {platform.python_version()}", "JCGM 100:2008, H.1", "2.92 0.005 2.920781622 Pass"):
        assert part in text


def test_a_figure_outside_its_tolerance_fails_the_command_and_the_report(monkeypatch, tmp_path, capsys):
    assert validate(monkeypatch, [GOOD, BAD], tmp_path / "report.pdf") == 1
    assert "FAIL  u / mm" in capsys.readouterr().out
    assert "Failed: 1 of 2 figures" in text_of_pdf((tmp_path / "report.pdf").read_bytes())
