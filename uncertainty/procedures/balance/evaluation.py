"""A balance's errors of indication and their uncertainties (EURAMET cg-18, 7.1)."""

import math
from collections.abc import Iterator
from statistics import median_low, stdev

from uncertainty.calibration.certifying import USUAL_COVERAGE
from uncertainty.calibration.measures import at_most, denoised, difference, rescale, within
from uncertainty.calibration.members import joint_value, members_named
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.messages import Message, say
from uncertainty.procedures.balance.document import BalanceDocument, Loading
from uncertainty.procedures.balance.readings import ECCENTRICITY, ERRORS, REPEATABILITY, TITLES, loads
from uncertainty.procedures.balance.result import BalanceResult, Eccentricity, LoadStep, Scatter
from uncertainty.stated.digits import plain
from uncertainty.stated.tables import quantity
from uncertainty.terms import ROOT_3, Term, budget_rows, certificate_label, combined, drift_label

_AIR_OVER_STEEL = 1.2 / 8000
_LOADS, _REPEATS, _HEAVY_REPEATS, _HEAVY_KG, _POSITIONS = 5, 5, 3, 100, 5
_MOST_OVERLOAD = 0.05
# The largest load as a share of Max, and the tests' loads as a share of the largest.
_LEAST_LOADING, _LEAST_TEST_LOAD = 0.8, 0.3
# An indication is suspect beyond a share of its load or many scale intervals, but never within a few.
_DOUBTFUL_SHARE, _IMPOSSIBLE_SHARE, _FEW, _MANY = 0.01, 0.25, 10, 1000


def evaluate(document: BalanceDocument) -> BalanceResult:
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
        notices=[*deviations, *_doubts(document, steps)],
    )


def _less_the_first(test: Loading) -> list[float]:
    return [difference(reading, test.readings[0]) for reading in test.readings]


def _step(
    document: BalanceDocument,
    used: list[SetMember],
    indication: float,
    scatters: list[Scatter],
    eccentricity: Eccentricity,
) -> LoadStep:
    from uncertainty.coverage import coverage_factor, truncated  # SciPy is slow to import.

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
        conformity=document.judged(error, k * u_c, k, dof, document.limits.at(nominal, document.capacity)),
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


def _doubts(document: BalanceDocument, steps: list[LoadStep]) -> Iterator[Message]:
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
        if is_impossible or abs(reading - usual) > max(min(_DOUBTFUL_SHARE * load, _MANY * d), _FEW * d):
            yield say(
                "{place}, column indication: the indication is far from the load. Check both, and their unit.",
                place=place,
            ).coded("far_from_load" if is_impossible else "")
    if not within(max(load for _, _, load, _, _ in readings), None, document.capacity, slack=_MOST_OVERLOAD):
        yield say("A load is above the capacity. Check the capacity and its unit.").coded("above_capacity")
