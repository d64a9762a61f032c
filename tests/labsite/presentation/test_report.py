from datetime import date

from labsite.lab.seal import embedded_files
from labsite.presentation.budget.report import budget_report_pdf
from tests.certificates.reading import text_of_pdf
from uncertainty import evaluate
from uncertainty.documents.parsing import parse_document


def test_the_calculation_can_be_repeated_from_the_report():
    components = [{"readings": [1.0000001, 1.2, 0.9]}, {"label": "Meter", "expanded": 0.123456, "k": 2}]
    document = {
        "title": "Power",
        "equations": ["P = V^2 / R"],
        "inputs": {"V": {"unit": "V", "components": components}, "R": {"value": 50.00012, "unit": "Ω"}},
        "outputs": {"P": {"unit": "mW"}},
        "monte_carlo": {"trials": 20_000},
    }
    result = evaluate(document)

    pdf = budget_report_pdf(document, result, version=3, author="Metrologist", printed_on=date(2026, 3, 1))

    output, text = result.points[0].outputs["P"], text_of_pdf(pdf)
    for printed in (output.statement, str(output.monte_carlo.seed), "1.0000001", "0.123456", "50.00012"):
        assert printed in text
    assert evaluate(parse_document(embedded_files(pdf)["budget.toml"])) == result
