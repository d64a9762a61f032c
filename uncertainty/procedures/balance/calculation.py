"""A balance's three tables of readings, its errors of indication and their uncertainties (EURAMET cg-18, 7.1)."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import median_low, stdev
from typing import Any

from uncertainty.calibration.certifying import USUAL_COVERAGE
from uncertainty.calibration.members import joint_value, members_named
from uncertainty.calibration.records import ReadingTable, Row
from uncertainty.calibration.terms import ROOT_3, Term, budget_rows, certificate_label, combined, drift_label
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.procedures.balance.result import BalanceResult, Eccentricity, LoadStep, Scatter
from uncertainty.procedures.balance.schema import MAX_ROWS, BalanceDocument, Loading
from uncertainty.stated.digits import plain
from uncertainty.stated.tables import quantity
from uncertainty.tables.faults import check_computable, check_filled, check_rows, empty_cell, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units.measures import at_most, denoised, difference, rescale, within

REPEATABILITY, ECCENTRICITY, ERRORS = "repeatability", "eccentricity", ""
TITLES = {
    REPEATABILITY: say("Repeatability"),
    ECCENTRICITY: say("Eccentricity"),
    ERRORS: say("Errors of indication"),
}
POSITIONS = say("Position 1 is the centre, 2 front left, 3 back left, 4 back right and 5 front right.")


_ADVICE = {
    REPEATABILITY: say(
        "One row for each time that the load is put on, five times or more. "
        "An empty load is the one above it, and another load begins another test."
    ),
    ECCENTRICITY: say("One row for each position, all with the same load. {positions}", positions=POSITIONS),
    ERRORS: say(
        "Name each load's weights as their set does, joined by +, or 0 for no load. "
        "Where two sets have the same name, put the set's number before it, as in 2:100 g."
    ),
}
_AIR_OVER_STEEL = 1.2 / 8000
_LOADS = 5
_REPEATS = 5
_HEAVY_KG, _HEAVY_REPEATS = 100, 3
_POSITIONS = 5
_MOST_OVERLOAD = 0.05
# The largest load as a share of Max, and the tests' loads as a share of the largest.
_LEAST_LOADING, _LEAST_TEST_LOAD = 0.8, 0.3
# An indication is suspect beyond a share of its load or many scale intervals, but never within a few.
_DOUBTFUL_SHARE, _IMPOSSIBLE_SHARE = 0.01, 0.25
_FEW, _MANY = 10, 1000


def table(unit: str, key: str) -> ReadingTable:
    """Return the table with this key: of repeatability, of eccentricity, or of the errors of indication."""
    indication = Column("indication", unit, say("Indication"), is_screened=False)
    if key == ERRORS:
        weights = Column("weights", "", say("Weights"), is_text=True, names_row=True)
        return ReadingTable([weights, indication], [], ["0", *[""] * 9], _ADVICE[key], TITLES[key])
    # From a single row, each new one takes the load of the one above.
    load = Column("load", unit, say("Load"), names_row=True, is_screened=False)
    return ReadingTable([load, indication], [], [""], _ADVICE[key], TITLES[key], place=key)


def _read(readings: Any, unit: str, key: str) -> dict[str, Any]:
    found = read_rows(readings, table(unit, key).columns)
    check_rows(len(found["indication"]), MAX_ROWS)
    check_filled(found["indication"], "indication")
    check_computable(found["indication"])
    return found


def loads(readings: Any, unit: str) -> list[tuple[str, float]]:
    """The names of each load's weights, as they were typed, and its indication."""
    found = _read(readings, unit, ERRORS)
    if "" in found["weights"]:
        raise empty_cell(found["weights"].index("") + 1, "weights")
    return list(zip(found["weights"], found["indication"].tolist(), strict=True))


def loadings(rows: Sequence[Row], unit: str, key: str) -> list[dict[str, Any]]:
    """The tests in the table of repeatability or of eccentricity, as a document has them."""
    with _faults_in(key):
        found = _read(_without_spare_row(rows), unit, key)
        check_filled(found["load"][:1], "load")
        tests: dict[int, dict[str, Any]] = {}
        first = 0
        for row, (load, indication) in enumerate(zip(found["load"], found["indication"], strict=True), 1):
            if load <= 0:
                message = say("Row {row}, column load: the load must be above zero.", row=row)
                raise refusal(message, row=row, column="load")
            if load > 0 and (not tests or load != tests[first]["load"]):
                if tests and key == ECCENTRICITY:
                    message = say("Row {row}, column load: every position takes the same load.", row=row)
                    raise refusal(message, code="second_load", row=row, column="load")
                first = row
                tests[first] = {"load": float(load), "readings": []}
            tests[first]["readings"].append(float(indication))
        for row, test in tests.items():
            if len(test["readings"]) < 2:
                message = say(
                    "Row {row}, column load: this load has only one reading. Add the others.", row=row
                )
                raise refusal(message, code="too_few_readings", row=row, column="load")
    return list(tests.values())


def _without_spare_row(rows: Sequence[Row]) -> list[Row]:
    """Enter after the last reading adds a row, which has only the load of the one above."""
    last = {key: cell for row in rows[-1:] for key, cell in row.items() if cell is not None}
    is_spare = len(rows) > 1 and len(last) == 1 and last.items() <= rows[-2].items()
    return list(rows[:-1] if is_spare and next(iter(last)).startswith("load") else rows)


@contextmanager
def _faults_in(key: str) -> Iterator[None]:
    try:
        yield
    except DocumentError as error:
        error.field = key
        raise


def evaluate(document: BalanceDocument) -> BalanceResult:
    """Return a balance's repeatability, its eccentricity, and its error and U at each load."""
    scatters = [
        Scatter(load=test.load, n=len(test.readings), s=stdev(_less_the_first(test)))
        for test in document.repeatability
    ]
    differences = _less_the_first(document.eccentricity)
    eccentricity = Eccentricity(
        load=document.eccentricity.load, differences=differences, largest=max(map(abs, differences))
    )
    members = [
        SetMember(name=name, nominal=each.nominal, value=each.mass) for name, each in document.weights.items()
    ]
    weights = ReferenceData(name="weights", unit=document.unit, members=members)
    steps = [
        _step(
            document,
            row - 1,
            members_named(weights, text, row=row, column="weights"),
            indication,
            scatters,
            eccentricity,
        )
        for row, (text, indication) in enumerate(loads(document.readings, document.unit), 1)
    ]
    deviations = list(_deviations(document, steps))
    return BalanceResult(
        title=document.title,
        unit=document.unit,
        repeatability=scatters,
        eccentricity=eccentricity,
        steps=steps,
        deviations=deviations,
        notices=[*deviations, *_plausibility_checks(document, steps)],
    )


def _less_the_first(test: Loading) -> list[float]:
    return [difference(reading, test.readings[0]) for reading in test.readings]


def _step(
    document: BalanceDocument,
    index: int,
    used: list[SetMember],
    indication: float,
    scatters: list[Scatter],
    eccentricity: Eccentricity,
) -> LoadStep:
    """Return the error E = I − m at one load, with its uncertainty (EURAMET cg-18, 7.1).

    The largest scatter in the indication's interval counts. The eccentricity grows in proportion to the load.
    """
    # SciPy is slow to import.
    from uncertainty.figures.coverage import coverage_factor, truncated

    interval = document.interval_of(indication)
    own = [each for each in scatters if document.interval_of(each.load) == interval]
    scatter = max(own or scatters, key=lambda each: (each.s, -each.n))
    of_indication = [
        Term("δI_rep", say("Repeatability"), scatter.s, 1, "t", scatter.n - 1),
        Term("δI_0", say("Resolution at zero"), document.intervals[0].d, 2 * ROOT_3),
    ]
    names = [member.name for member in used]
    if used:
        off_centre = abs(indication) * eccentricity.largest / eccentricity.load
        of_indication += [
            Term("δI_L", say("Resolution"), interval.d, 2 * ROOT_3),
            Term("δI_ecc", say("Eccentricity"), off_centre, 2 * ROOT_3),
        ]
    of_load = _load_terms(document, names) if used else []
    terms = of_indication + of_load
    u_c = combined(terms)
    share = (scatter.s / u_c) ** 4
    # Welch and Satterthwaite's formula (JCGM 100, G.4.1). Only the repeatability has finite degrees of freedom.
    dof = (scatter.n - 1) / share if share > 1e-12 else None
    k = float(coverage_factor(USUAL_COVERAGE, truncated(dof or math.inf)))
    load, nominal = joint_value(used), denoised(math.fsum(member.nominal for member in used))
    error = difference(indication, load)
    return LoadStep(
        weights=names,
        nominal=nominal,
        load=load,
        indication=indication,
        error=error,
        u_indication=combined(of_indication),
        u_load=combined(of_load),
        u_c=u_c,
        dof=dof,
        k=k,
        U=k * u_c,
        conformity=document.judged(
            error, k * u_c, k, dof, document.limits.bounds(index, nominal, document.capacity)
        ),
        budget=budget_rows(terms, document.unit),
    )


def _load_terms(document: BalanceDocument, names: list[str]) -> list[Term]:
    """The weights are taken as fully correlated, so each term adds linearly over them."""
    weights = [document.weights[name] for name in names]
    sets = ", ".join(dict.fromkeys(weight.reference for weight in weights if weight.reference))
    u_mass = math.fsum(weight.standard_uncertainty for weight in weights)
    if any(weight.mass for weight in weights):
        mass = Term("m_c", certificate_label(sets), u_mass, 1, "normal")
    else:
        mass = Term("m_c", say("Maximum permissible error of the weights"), ROOT_3 * u_mass, ROOT_3)
    u_buoyancy = math.fsum(
        document.air_uncertainty * weight.nominal * _AIR_OVER_STEEL + weight.mpe / (4 * ROOT_3)
        for weight in weights
    )
    return [
        mass,
        Term("δm_D", drift_label(sets), math.fsum(map(document.drift_of, names)), ROOT_3),
        Term("δm_B", say("Air buoyancy"), ROOT_3 * u_buoyancy, ROOT_3),
    ]


def _deviations(document: BalanceDocument, steps: list[LoadStep]) -> Iterator[Message]:
    if (count := len({step.nominal for step in steps})) < _LOADS:
        yield say("The number of loads was {n}, zero included; the method asks for five.", n=count).coded(
            "loads"
        )
    for test in document.repeatability:
        is_heavy = within(rescale(test.load, document.unit, "kg"), _HEAVY_KG, None)
        if len(test.readings) < (wanted := _HEAVY_REPEATS if is_heavy else _REPEATS):
            yield say(
                "The repeatability at {load} is from {n} readings; the method asks for {wanted}.",
                load=quantity(plain(test.load), document.unit),
                n=len(test.readings),
                wanted=wanted,
            ).coded("repeats")
    if (count := len(document.eccentricity.readings)) < _POSITIONS:
        message = say("The eccentricity is from {n} positions; the method asks for five.", n=count)
        yield message.coded("positions")
    yield from _light_loads(document, max(step.nominal for step in steps))


def _light_loads(document: BalanceDocument, largest: float) -> Iterator[Message]:
    def mass(value: float) -> Message:
        return quantity(plain(value), document.unit)

    if not at_most(_LEAST_LOADING * document.capacity, largest):
        yield say(
            "The largest load was {load}; the method asks for at least 80 % of Max, which is {capacity}.",
            load=mass(largest),
            capacity=mass(document.capacity),
        ).coded("part_of_range")
    tests = {
        REPEATABILITY: max(test.load for test in document.repeatability),
        ECCENTRICITY: document.eccentricity.load,
    }
    for key, load in tests.items():
        if not at_most(_LEAST_TEST_LOAD * largest, load):
            yield say(
                "{test} was tested with {load}, which does not show it at {largest}. "
                "Test it with at least {needed}, which is 30 % of that load.",
                test=TITLES[key],
                load=mass(load),
                largest=mass(largest),
                needed=mass(_LEAST_TEST_LOAD * largest),
            ).coded("test_load_too_small")


def _plausibility_checks(document: BalanceDocument, steps: list[LoadStep]) -> Iterator[Message]:
    """Those with a code block approval."""
    readings = [(ERRORS, row, step.load, step.indication, step.load) for row, step in enumerate(steps, 1)]
    for key, tests in ((REPEATABILITY, document.repeatability), (ECCENTRICITY, [document.eccentricity])):
        # These loads need be known only roughly, so a reading is also held to the others of its test.
        rows = [(test, reading, median_low(test.readings)) for test in tests for reading in test.readings]
        for row, (test, reading, usual) in enumerate(rows, 1):
            tare = test.load if key == ECCENTRICITY and test.readings[0] == 0 else 0.0
            readings.append((key, row, test.load, reading + tare, usual + tare))
    for key, row, load, reading, usual in readings:
        d, place = document.interval_of(load).d, say("{table}, row {row}", table=TITLES[key], row=row)
        is_impossible = bool(load) and abs(reading - load) > max(_IMPOSSIBLE_SHARE * load, _FEW * d)
        allowed = max(min(_DOUBTFUL_SHARE * load, _MANY * d), _FEW * d)
        if is_impossible or abs(reading - usual) > allowed:
            yield say(
                "{place}, column indication: the indication is far from the load. Check both, and their unit.",
                place=place,
            ).coded("far_from_load" if is_impossible else "")
    if not within(max(load for _, _, load, _, _ in readings), None, document.capacity, slack=_MOST_OVERLOAD):
        yield say("A load is above the capacity. Check the capacity and its unit.").coded("above_capacity")
