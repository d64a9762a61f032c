import re
import tomllib

from tests.paths import ROOT
from tests.uncertainty.calibration.gauge import gauge_run
from uncertainty import evaluate

MANUAL = ROOT / "docs/procedure-format.md"


def test_the_manuals_procedure_evaluates_and_gives_a_run():
    budget = tomllib.loads(re.search(r"```toml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)[1])
    assert evaluate(budget).warnings == []
    result = evaluate(gauge_run(budget, inputs={"E_max": [0.15]}), simulate=False)
    errors = [point.outputs["E"] for point in result.points]
    assert [error.conformity.verdict for error in errors] == ["pass", "fail"]
    labels = {str(row.label) for row in errors[0].budget}
    assert labels == {"Certificate of Piston", "Height difference", "Resolution"}
