import json
import subprocess
import sys

import pytest

from labsite.cli import main
from tests.paths import CASES

FORCE = str(CASES / "force-10kN.toml")


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("force-decreasing", ["2 kN to 10 kN", "E = (0.114 ± 0.065) %", "E′ = (", "Class 1"]),
        ("weight-10kg", ["Verdict: pass", "probability of conformity of > 99.99 %"]),
        ("frequency-nine", ["Allan deviation", "91.2"]),
        ("series-one", ["x = (7.00 ± 0.79)", "Student’s t"]),
        ("mc-four-normals", ["symmetric interval [-3.9", "The GUM result is"]),
        ("gum-thermometer-line", ["Fit of ", "Point 11"]),
    ],
)
def test_report(name, phrases, capsys):
    assert main(["evaluate", str(CASES / f"{name}.toml")]) == 0
    report = capsys.readouterr().out
    assert [phrase for phrase in phrases if phrase not in report] == []


def test_what_the_reader_left_out_or_doubts_is_a_warning(tmp_path, capsys):
    lines = (CASES / "force-10kN.csv").read_text().replace("4.999", "49.99").splitlines()
    table = tmp_path / "readings.csv"
    table.write_text("\n".join(f"{line};remark".replace(",", ";").replace(".", ",") for line in lines))
    assert main(["evaluate", FORCE, "--readings", str(table), "--json"]) == 0
    warnings = json.loads(capsys.readouterr().out)["warnings"]
    assert warnings[0] == "These columns were left out: remark."
    assert warnings[1].startswith("Row 6, column F1: 49.99 is far")


def test_an_ambiguous_table_is_refused_with_the_option_that_settles_it(tmp_path, capsys):
    table = tmp_path / "log.txt"
    table.write_text("y\n1,000\n3,000\n")
    command = ["evaluate", str(CASES / "frequency-nine.toml"), "--readings", str(table), "--json"]
    assert main(command) == 2
    output = capsys.readouterr()
    assert (output.out, "--decimal-mark" in output.err) == ("", True)
    for mark, offset in (("comma", 2), ("point", 2000)):
        assert main([*command, "--decimal-mark", mark]) == 0
        assert json.loads(capsys.readouterr().out)["offset"] == offset


def test_a_title_cannot_command_the_terminal(tmp_path, capsys):
    document = tmp_path / "study.json"
    document.write_text(json.dumps({"procedure": "repeatability", "title": "\x1b[2J", "series": [[1, 2]]}))
    assert main(["evaluate", str(document)]) == 0
    assert "\x1b" not in capsys.readouterr().out


def test_a_force_calibration_loads_no_heavy_library_and_prints_in_any_locale():
    script = (
        "import sys; from labsite.cli import main; main(sys.argv[1:]);"
        "print({'django', 'scipy', 'pint', 'openpyxl'} & set(sys.modules), file=sys.stderr)"
    )
    command = [sys.executable, "-c", script, "evaluate", FORCE]
    run = subprocess.run(
        command, capture_output=True, env={"PYTHONIOENCODING": "ascii"}, cwd=CASES.parents[1]
    )
    assert run.stderr.strip() == b"set()"
    assert "E = (0.140 ± 0.082) %" in run.stdout.decode()
