"""An example run with changes, taken as far as its statement."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from uncertainty import DocumentError, evaluate
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_named


def entered(key, settings=None, scope=(), **changes):
    """A setting of None is removed."""
    example, procedure = example_run(key), calibration_named(key)
    checked = procedure.checked_settings(example.settings | (settings or {}))
    records = replace(example, settings=checked, **changes).records()
    document = procedure.compose(records)
    result = evaluate(document)
    certified = procedure.certify(document, result, CertificateTerms(scope))
    return SimpleNamespace(
        document=document,
        result=result,
        certified=certified,
        statement=procedure.state(document, result, certified),
        obstacles=[each.code for each in procedure.obstacles(records, result)],
        warnings=[str(each) for each in procedure.warnings_to_acknowledge(result)],
        deviations=[each.code for each in result.deviations],
        as_reference=lambda unit: procedure.as_reference(document, result, certified, unit).figures,
    )


def refused(action, *arguments, **options):
    with pytest.raises(DocumentError) as refusal:
        action(*arguments, **options)
    return refusal.value


def with_cell(cells, row, column, text):
    """`row` is from 1, as in messages."""
    changed = [list(each) for each in cells]
    changed[row - 1][column] = text
    return changed


def digits_in(table, symbol):
    (column,) = (column for column in table.columns if column.symbol == symbol)
    return [cell.digits for cell in column.cells]
