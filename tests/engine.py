"""A procedure's steps as plain functions of a document."""

from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.procedures.registry import calibration_named, calibration_of, procedure_of
from uncertainty.upgrades.frozen import lines_by_name


def columns(document):
    return procedure_of(document).columns(document)


def grid_columns(procedure, settings, budget=None, key=""):
    return calibration_named(procedure, budget).table(settings, key=key).columns


def certify(document, result, *, capabilities=(), keep_gum=False):
    """Of `capabilities`, the procedure is given the lines of its own quantity."""
    calibration = calibration_of(document)
    lines = lines_by_name(calibration.quantity, capabilities)
    return calibration.certify(document, result, CertificateTerms(lines, keep_gum))


def obstacles(example, result):
    return list(calibration_named(example.procedure, example.definition).obstacles(example.records(), result))


def typed_rows(example, key=""):
    """The cells of an example run's table by their headers."""
    columns = grid_columns(example.procedure, example.settings, example.definition, key)
    return [
        dict(zip((column.header for column in columns), row, strict=True)) for row in example.all_cells[key]
    ]
