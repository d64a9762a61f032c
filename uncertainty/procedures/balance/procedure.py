"""The `balance` procedure: from a run's records to its document, its obstacles and each row's result."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import CertificateTerms, Figure, symmetric_line
from uncertainty.calibration.members import joint_drift, member_key, members_named
from uncertainty.calibration.obstacles import against_record, coded_notices, few_degrees_of_freedom
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import check_kind, chosen, reference_fault
from uncertainty.calibration.row_by_row import RowByRow, by_name
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.tolerance import keys_from, tolerance_keys
from uncertainty.calibration.types import CertifiedResults, ReferenceData, ReferenceRole, SetMember
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.procedures.balance import calculation, examples
from uncertainty.procedures.balance.calculation import ECCENTRICITY, REPEATABILITY, evaluate, loadings, loads
from uncertainty.procedures.balance.certificate import statement
from uncertainty.procedures.balance.result import BalanceResult
from uncertainty.procedures.balance.schema import BalanceDocument, BalanceSettings, intervals_of, roles
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.stated.digits import plain
from uncertainty.stated.indication import ERROR
from uncertainty.stated.tables import Statement
from uncertainty.tables.faults import listed, refusal
from uncertainty.tables.types import Column
from uncertainty.units.measures import denoised, rescale

Owned = tuple[ReferenceData, SetMember]


def compose(records: Records) -> dict[str, Any]:
    """Return a run's document, with the figures of each weight that its loads name."""
    settings, unit = records.settings, records.settings["unit"]
    rule = keys_from(settings, {key: f"drift_{key}" for key in ("times_expanded", "times_mpe")})
    if records.is_before_adjustment and settings["buoyancy"] == "adjusted":
        settings = {**settings, "buoyancy": "unknown"}
    return {
        "procedure": "balance",
        **keys_from(settings, {key: key for key in ("unit", "buoyancy", "temperature_range")}),
        "intervals": [{"max": end, "d": d} for end, d in zip(*intervals_of(settings), strict=True)],
        **tolerance_keys(settings),
        **({"drift": rule} if rule else {}),
        "repeatability": loadings(records.rows_of(REPEATABILITY), unit, REPEATABILITY),
        "eccentricity": loadings(records.rows_of(ECCENTRICITY), unit, ECCENTRICITY)[0],
        "weights": {
            name: _weight(*owned, unit, has_rule=bool(rule)) for name, owned in _used(records).items()
        },
        "readings": [dict(row) for row in records.rows],
    }


def _sets(records: Records) -> list[ReferenceData]:
    sets: list[ReferenceData] = []
    for role in roles(records.settings):
        reference = chosen(role, records.references)
        check_kind(reference, records.settings["unit"])
        if not reference.members:
            message = say("The certificate of {name} lists no weights. Enter them.", name=reference.name)
            raise reference_fault(message)
        if reference in sets:
            raise reference_fault(say("{name} is chosen twice. Choose each set once.", name=reference.name))
        sets.append(reference)
    return sets


def _used(records: Records) -> dict[str, Owned]:
    """The weights that the loads name. A name that several sets have begins with its set's number."""
    sets = _sets(records)
    owners = Counter(member_key(member.name) for each in sets for member in each.members)
    known = {
        f"{n}:{member.name}" if owners[member_key(member.name)] > 1 else member.name: (each, member)
        for n, each in enumerate(sets, 1)
        for member in each.members
    }
    members = [member.model_copy(update={"name": name}) for name, (_, member) in known.items()]
    together = ReferenceData(name=", ".join(each.name for each in sets), unit="", members=members)
    used: dict[str, Owned] = {}
    for row, (text, _) in enumerate(loads(list(records.rows), records.settings["unit"]), 1):
        for typed in text.split("+"):
            if owners[key := member_key(typed)] > 1:
                message = say(
                    "Row {row}, column weights: several sets have “{text}”. Name one of these: {names}.",
                    row=row,
                    text=typed.strip(),
                    names=listed(
                        name for name, (_, member) in known.items() if member_key(member.name) == key
                    ),
                )
                raise refusal(message, code="ambiguous_member", row=row, column="weights")
        used |= {
            each.name: known[each.name] for each in members_named(together, text, row=row, column="weights")
        }
    if not used:
        raise refusal(say("No row has a load. Add the loads."), code="no_readings", column="weights")
    return used


def _weight(reference: ReferenceData, member: SetMember, unit: str, *, has_rule: bool) -> dict[str, Any]:
    if not member.mpe:
        message = say(
            "The weight {member} of {name} has no MPE, from which its buoyancy is found. Enter it.",
            member=member.name,
            name=reference.name,
        )
        raise reference_fault(message)
    figures = {"nominal": member.nominal, "mpe": member.mpe}
    if member.value is not None:
        if not member.expanded:
            name = f"{reference.name} ({member.name})"
            raise reference_fault(say("The certificate of {name} has no uncertainty. Enter it.", name=name))
        figures |= {"mass": member.value, "expanded": member.expanded}
    try:
        figures["drift"] = joint_drift(reference, [member])
    except DocumentError as error:
        if error.code != "missing_drift" or not has_rule:
            raise
    converted = {key: denoised(rescale(value, reference.unit, unit)) for key, value in figures.items()}
    return {"reference": reference.name, **converted, "k": reference.k}


class LoadRows(RowByRow):
    """Each load has a result of its own, once repeatability and eccentricity are saved."""

    def rows(self, records: Records, key: str) -> range:
        return range(0) if key else range(len(records.rows))

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        cells = by_name(records.rows[row])
        return replace(records, rows=[cells]) if {"weights", "indication"} <= cells.keys() else None


class BalanceCalibration(Calibration[BalanceResult]):
    """The calibration of a non-automatic balance by EURAMET cg-18."""

    key = "balance"
    title = say("Balance, EURAMET cg-18")
    quantity = "mass: balances"
    method = say("EURAMET cg-18: repeatability, eccentricity and errors of indication, with standard weights")
    document_type = BalanceDocument
    settings_type = BalanceSettings
    row_by_row = LoadRows()
    item_unit = "kg"
    is_on_site = True

    def columns(self, document: Data) -> list[Column]:
        return calculation.table(parse(BalanceDocument, document).unit, calculation.ERRORS).columns

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> BalanceResult:
        return evaluate(parse(BalanceDocument, document))

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return roles(settings)

    def table_keys(self, settings: Data) -> list[str]:
        return list(calculation.TITLES)

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        return calculation.table(settings["unit"], key)

    def compose(self, records: Records) -> dict[str, Any]:
        return compose(records)

    def gaps(self, records: Records) -> list[Message]:
        has_rule = records.settings.get("drift_times_expanded") or records.settings.get("drift_times_mpe")
        return [] if has_rule else list(super().gaps(records))

    def known_obstacles(self, records: Records) -> list[Message]:
        return list(few_degrees_of_freedom(records.references.values()))

    def obstacles(self, records: Records, result: BalanceResult) -> list[Message]:
        ends, resolutions = intervals_of(records.settings)
        return [
            *self.known_obstacles(records),
            *against_record(records.instrument, result.unit, resolutions, ends[-1]),
            *coded_notices(result),
            *(each for each in result.deviations if each.code == "test_load_too_small"),
        ]

    def certify(self, document: Data, result: BalanceResult, terms: CertificateTerms) -> CertifiedResults:
        unit, lines = result.unit, []
        seen: Counter[str] = Counter()
        for step in result.steps:
            text = plain(step.nominal)
            seen[text] += 1
            point = text if seen[text] == 1 else f"{text} ({seen[text]})"
            # By the nominal load, as a scope that ends at 200 g takes in a weight of 200.0001 g.
            cmc = cmc_at(ScopePoint(step.nominal, unit, unit), terms.scope)
            figure = Figure("E", unit, point, step.nominal, text, step.error, cmc, step.conformity)
            lines.append(symmetric_line(figure, step.U, k=step.k, dof=step.dof))
        return CertifiedResults(
            quantity=self.quantity,
            symbol="E",
            description=ERROR,
            unit=unit,
            level_symbol="m",
            level_unit=unit,
            lines=lines,
        )

    def state(self, document: Data, result: BalanceResult, certified: CertifiedResults) -> Statement:
        return statement(parse(BalanceDocument, document), result, certified)

    def as_reference(
        self, document: Data, result: BalanceResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        span, lines = adoption.certified_range(certified, unit), certified.lines
        worst = adoption.uncorrected([adoption.stated_value(line) for line in lines], lines)
        figures = {
            "expanded": adoption.rounded_up(rescale(worst, result.unit, unit)),
            **adoption.least_coverage(lines),
        }
        return adoption.Derived(span | figures, adoption.UNCORRECTED)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.analytical_balance()}

    @classmethod
    def published(cls) -> list[Published]:
        return examples.published()


PROCEDURE = BalanceCalibration
