"""What a lab brings to a calibration, and what a certificate then states."""

from typing import Literal

from uncertainty.messages import Message
from uncertainty.results.base import Record, Rounded
from uncertainty.results.budget import Conformity, CriterionResult, Verdict, worst_of

StatementRule = Literal["checked", "monte_carlo", "gum", "interval"]
Direction = Literal["", "tension", "compression"]


class ReferencePoint(Record):
    """A row of the table on a reference's certificate. Absolute figures are in the certificate's unit."""

    at: float
    correction: float = 0.0
    """What is added to the reading."""
    expanded: float = 0.0
    expanded_percent: float = 0.0
    iso376_class: str = ""
    previous_correction: float | None = None
    """What the certificate before gave at this reading."""
    observed_drift: float | None = None
    """What the whole history shows here, where that is more than the last change."""


class SetMember(Record):
    """One weight or gauge block of a set. Its figures are in the certificate's unit."""

    name: str
    nominal: float
    value: float | None = None
    """None of one that is only known to meet its MPE."""
    expanded: float | None = None
    mpe: float | None = None
    previous_value: float | None = None
    observed_drift: float | None = None
    """What the whole history shows, where that is more than the last change."""


class ReferenceData(Record):
    """The figures on a reference standard's certificate. Absolute ones are in `unit`."""

    name: str
    unit: str
    serial_number: str = ""
    range_low: float | None = None
    range_high: float | None = None
    value: float | None = None
    """A material measure's value, or a transducer's mean signal. Drift is its change."""
    previous_value: float | None = None
    """The same on the certificate before, unless the reference was adjusted since."""
    observed_drift: float | None = None
    """The change of the value that the whole history shows, where that is more than the last change."""
    stated_drift: float | None = None
    stated_drift_percent: float | None = None
    """The half-width of the change expected between two calibrations. It is the sum of the two parts."""
    specification: float | None = None
    specification_percent: float | None = None
    """The maker's limits of error of a calibrator, summed likewise."""
    expanded: float = 0.0
    expanded_percent: float = 0.0
    """U is `expanded` plus this share of the reading."""
    k: float = 2.0
    iso376_class: str = ""
    coefficients: list[float] = []
    """The true value from the signal or reading, by power from 0."""
    temperature: float | None = None
    temperature_coefficient: float | None = None
    correct_for_temperature: bool = False
    """The coefficient's sign is known."""
    interpolation_measured: float | None = None
    interpolation_fitted: float | None = None
    direction: Direction = ""
    dof: float | None = None
    points: list[ReferencePoint] = []
    """In rising order. They take the place of one U and one class for the whole range."""
    interpolation_term: float | None = None
    """The half-width of the error of a correction that is interpolated between two points."""
    members: list[SetMember] = []

    @property
    def has_specification(self) -> bool:
        """Whether the maker's limits of error are entered, even as 0."""
        return self.specification is not None or self.specification_percent is not None


class InstrumentData(Record):
    """The figures in the record of the instrument that is calibrated."""

    unit: str = ""
    capacity: float | None = None
    resolution: float | None = None


class ReferenceRole(Record):
    """A place in a procedure that a reference standard fills."""

    key: str
    label: Message
    unit: str
    other_units: list[str] = []
    """Further kinds of unit that its certificate may be in."""
    direction: Direction = ""
    """That in which it is loaded, which chooses among its certificates."""


class ScopeLineData(Record):
    """One line of a lab's accredited scope, with its CMC. Absolute figures are in `unit`."""

    quantity: str
    unit: str
    range_low: float
    range_high: float
    absolute: float = 0.0
    percent: float = 0.0
    combine: Literal["sum", "larger", "quadrature"] = "sum"
    direction: Direction = ""
    """Empty where it holds for both."""


class CertifiedLine(Record):
    """One figure as a certificate states it."""

    point: str
    level: float | None
    """Where in the range it was measured, in the `level_unit`."""
    level_text: str
    value: float
    expanded_uncertainty: float
    """After any raising to the CMC. For an interval, its longer arm."""
    standard_uncertainty: float
    """Raised in the same proportion."""
    coverage_factor: float | None
    coverage_probability: float
    rounded: Rounded
    method: Literal["gum", "gum_validated", "gum_kept", "monte_carlo"]
    """`monte_carlo` where U comes from the simulation. Under the rule `interval`, a reviewer may keep
    the GUM's although it is not validated: `gum_kept`."""
    rule: StatementRule | None = None
    """None where a standard prescribes U."""
    interval: tuple[float, float] | None = None
    rounded_interval: tuple[str, str] | None = None
    """The simulation's coverage interval, wherever JCGM 101 does not validate the GUM result."""
    stated_interval: tuple[str, str] | None = None
    """Printed beside ± U, where one arm is much longer than the other."""
    is_too_narrow: bool = False
    """The rule `gum` states this U although the simulation asks for a larger one."""
    statement: str
    is_widened: bool = False
    """The method fixes k, but few degrees of freedom put Student's t in its place."""
    real_probability: float | None = None
    """What a standard's k = 2 really covers, to a whole percent, where that is below `coverage_probability`."""
    raised_to_cmc: bool = False
    accredited: bool
    conformity: Conformity | None = None

    @property
    def is_interval(self) -> bool:
        """Whether the interval is stated in place of ± U."""
        return self.method == "monte_carlo" and self.rule == "interval"


class CertifiedResults(Record):
    """All that a certificate states of one result."""

    quantity: str
    symbol: str
    description: Message
    unit: str
    level_symbol: str
    level_unit: str
    lines: list[CertifiedLine]
    """One for each step or point, in the result's order."""
    decreasing: list[CertifiedLine | None] = []
    """The same on the way down, where a procedure certifies that apart."""
    declared: CertifiedLine | None = None
    """One figure for the whole declared range, where a procedure has one."""
    further: "list[CertifiedResults]" = []
    """Other quantities that are certified with it."""
    criteria: list[CriterionResult] = []
    """Those on single readings, their scatter or all points. They have no uncertainty of their own."""
    curve_factor: float | None = None
    """What the uncertainties of a weighted curve are multiplied by, because its χ² is too large."""
    notices: list[Message] = []
    deviations: list[Message] = []
    """Departures from the method that only show when the result is certified."""

    @property
    def verdict(self) -> Verdict | None:
        """The worst of all lines and criteria, or None where nothing has limits."""
        of_lines = [line.conformity.verdict for line in self.all_lines if line.conformity]
        return worst_of([*of_lines, *(criterion.verdict for criterion in self.criteria)])

    @property
    def all_lines(self) -> list[CertifiedLine]:
        """Every certified line: increasing, decreasing, declared, and of further quantities."""
        own = [line for line in (*self.lines, *self.decreasing, self.declared) if line]
        return own + [line for each in self.further for line in each.all_lines]
