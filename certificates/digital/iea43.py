"""A cup anemometer's certificate in the JSON of IEA Wind Task 43."""

from typing import Any

from django.utils import timezone, translation

from certificates.content import CertificateContent, Conditions, CustomerContent, LabContent
from labsite.calibrations.calculation import StageCalculation
from uncertainty.budget.plan import MOUNTING_DIAMETER
from uncertainty.calibration.types import CertifiedLine
from uncertainty.procedures.budget.curve import Curve
from uncertainty.results import BudgetResult
from uncertainty.results.budget import Fit
from uncertainty.stated import digits
from uncertainty.stated.tables import Number
from uncertainty.units.measures import denoised, rescale

SCHEMA_VERSION = "1.1.0-2022.06"

Json = dict[str, Any]


def iea43_json(content: CertificateContent) -> Json | None:
    """The format holds one result: after an adjustment, that as left. None unless just one section has it."""
    sections = [each for each in content.by_section().values() if _is_of_a_cup_anemometer(each.stages[-1])]
    if len(sections) != 1:
        return None
    content = sections[0]
    stage = content.stages[-1]
    result = stage.result
    if not isinstance(result, BudgetResult) or result.fit is None:
        return None
    instrument, lab = content.instrument, content.lab
    mounting = result.points[0].inputs[MOUNTING_DIAMETER]
    accredited = any(line.accredited for line in stage.certified.lines)
    return {
        "version": SCHEMA_VERSION,
        "calibration_id": content.number,
        "calibration_lab": _party(lab)
        | ({"accreditation_id": lab.accreditation_number} if accredited else {}),
        "customer": _party(content.customer),
        "test_item": {
            "model": instrument.model,
            "serial_number": instrument.identifier,
            "description": instrument.name,
            "oem": {"company_name": instrument.maker},
        },
        "setup": {
            "date_of_calibration": content.calibrated_on.isoformat(),
            "procedure": content.method.render(_language(content)),
            "wind_tunnel_id": "; ".join(f"{each.name} ({each.serial_number})" for each in content.references),
            "mounting_diameter": _quantity(mounting.value, mounting.unit, "mm"),
            "notes": _notes(content, stage),
        },
        "result": {"ambient_conditions": _ambient(content.conditions), **_curve(stage, result.fit)},
        "date_of_issue": timezone.localdate(content.issued_at).isoformat(),
        # A replacement has a number of its own, and the notes name the original.
        "revision": "0",
    }


def _is_of_a_cup_anemometer(stage: StageCalculation) -> bool:
    return bool((stage.document.get("calibration") or {}).get("layout") == "cup_anemometer")


def _language(content: CertificateContent) -> str:
    return "tr" if content.language == "tr" else "en"


def _party(party: LabContent | CustomerContent) -> Json:
    parts = [*party.address.splitlines(), getattr(party, "postcode", ""), party.city, party.country]
    return {"company_name": party.name, "address": ", ".join(part for part in parts if part)}


def _notes(content: CertificateContent, stage: StageCalculation) -> str:
    language = _language(content)
    messages = dict.fromkeys(m.render(language) for m in [*content.deviations, *stage.certified.notices])
    notes = [*messages, content.remarks]
    with translation.override(language):
        if content.replaces:
            text = translation.gettext("Replaces certificate %(number)s.")
            notes.append(text % {"number": content.replaces.number})
        if outside := [line.point for line in stage.certified.lines if not line.accredited]:
            text = translation.gettext("These points are not accredited: %(points)s.")
            notes.append(text % {"points": ", ".join(outside)})
    return "\n".join(note for note in notes if note)


def _quantity(figure: str | float, unit: str, wanted: str) -> Json:
    return {"value": denoised(rescale(float(figure), unit, wanted)), "unit": wanted}


def _uncertain(figure: str, uncertainty: str, k: float, unit: str, wanted: str) -> Json:
    amount = {"value": _quantity(uncertainty, unit, wanted)["value"], "coverage_factor": k}
    return _quantity(figure, unit, wanted) | {"uncertainty": amount}


def _ambient(conditions: Conditions) -> Json:
    ambient: Json = {}
    if temperatures := [
        t for t in (conditions.temperature_start, conditions.temperature_end) if t is not None
    ]:
        ambient["air_temperature"] = {
            "min": {"value": min(temperatures), "unit": "deg_C"},
            "max": {"value": max(temperatures), "unit": "deg_C"},
        }
    if conditions.humidity is not None:
        ambient["humidity"] = {"avg": {"value": conditions.humidity, "unit": "%"}}
    if conditions.pressure is not None:
        ambient["air_pressure"] = {"avg": {"value": conditions.pressure, "unit": "hPa"}}
    return ambient


def _curve(stage: StageCalculation, fit: Fit) -> Json:
    curve, speed = Curve(fit, []), fit.y_unit
    printed = (
        [cell.digits for cell in column.cells if isinstance(cell, Number)]
        for column in curve.residuals.columns[1:]
    )
    rows = [
        {
            "index": line.point,
            "reference": _stated(line, speed)
            if fit.y == stage.certified.symbol
            else _quantity(y, speed, "m/s"),
            "test_item": _quantity(x, fit.x_unit, "Hz"),
            "deviation": _quantity(residual, speed, "m/s"),
        }
        for line, x, y, residual in zip(stage.certified.lines, *printed, strict=True)
    ]
    offset, slope = map(curve.coefficient_digits, (0, 1))
    u_offset, u_slope = map(digits.significant, fit.standard_uncertainties)
    regression = {
        "slope": _uncertain(slope, u_slope, 1, f"({speed})/({fit.x_unit})", "(m/s)/Hz"),
        "offset": _uncertain(offset, u_offset, 1, speed, "m/s"),
        "rsd": _quantity(digits.significant(fit.residual_standard_deviation), speed, "m/s"),
        # Speeds that are all equal have no r, and correlate with nothing.
        "corr_coeff": {"value": float(digits.correlation(fit.r or 0)), "unit": "-"},
    }
    return {"table": rows, "linear_regression": regression}


def _stated(line: CertifiedLine, unit: str) -> Json:
    """The format has no asymmetric interval, so one is given by its longer arm, in multiples of u."""
    k = line.coverage_factor or line.expanded_uncertainty / line.standard_uncertainty
    printed_k = float(digits.factor(k))
    return _uncertain(line.rounded.value, line.rounded.expanded_uncertainty, printed_k, unit, "m/s")
