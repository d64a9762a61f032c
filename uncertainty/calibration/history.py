"""A reference's certificates over the years, as the figures that they track and the jumps in those."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from numpy.polynomial import Polynomial

from uncertainty.calibration.drift import Kind, Observation, Track
from uncertainty.calibration.members import member_key
from uncertainty.calibration.references import (
    CORRECTION_SLOPES,
    Allowance,
    has_corrections,
    interpolated,
    neighbours,
)
from uncertainty.calibration.types import ReferenceData, ReferencePoint, SetMember
from uncertainty.units.measures import at_most, denoised, difference, same_kind, within


@dataclass(frozen=True)
class Jump:
    """A figure of the latest certificate that changed too much, or lies outside the reference's own limit."""

    track: Track
    change: float | None
    """The latest value less the one before. None where there is none since the last adjustment."""
    allowed: float | None
    """What the change exceeds. None where only the limit is broken."""

    @property
    def kind(self) -> Kind:
        """Whether a value, a point or a member jumped."""
        return self.track.kind

    @property
    def name(self) -> str:
        """The name of its track."""
        return self.track.name

    @property
    def level(self) -> float | None:
        """The level of its track, where that has one."""
        return self.track.level

    @property
    def unit(self) -> str:
        """The unit of its track."""
        return self.track.unit

    @property
    def since(self) -> date | None:
        """The day of the certificate before."""
        return self.track.previous.day if self.track.previous else None

    @property
    def relative(self) -> float | None:
        """The change of a transducer's signal, as a fraction of the one before."""
        previous = self.track.previous
        if self.change is None or not (self.track.is_signal and previous and previous.value):
            return None
        return self.change / previous.value


@dataclass(frozen=True)
class History:
    """The certificates of one reference in one direction."""

    certificates: Sequence[tuple[date, ReferenceData]]
    """The oldest first. There is at least one."""
    adjusted_on: Sequence[date] = ()
    """The days of its adjustments and repairs, in order. A certificate of such a day was made afterwards."""
    limit: Allowance | None = None
    nominal: float | None = None
    """The middle of a single value's limit. Without it, that is the first certified value."""

    @property
    def latest(self) -> ReferenceData:
        """The figures on the last certificate."""
        return self.certificates[-1][1]

    @cached_property
    def tracks(self) -> list[Track]:
        """Each figure of the latest certificate that can drift."""
        found = [] if self.latest.value is None else [self._of_value()]
        found += [self._of_member(member) for member in self.latest.members if member.value is not None]
        # Tables of U alone say nothing of a drift. Beside a polynomial, corrections of 0 are no measured ones.
        if not self.latest.coefficients and any(has_corrections(data) for _day, data in self.certificates):
            found += map(self._of_point, self.latest.points)
        return found

    def data_on(self, day: date) -> ReferenceData:
        """Return the latest certificate's figures, with what the earlier ones show for a run on that day."""
        if len(self.certificates) == 1:
            return self.latest
        past = {(track.kind, track.name, track.level): _past(track, day) for track in self.tracks}
        points, members = [], []
        for point in self.latest.points:
            previous, drift = past.get(("point", "", point.at), (None, None))
            points.append(point.model_copy(update={"previous_correction": previous, "observed_drift": drift}))
        for member in self.latest.members:
            previous, drift = past.get(("member", member.name, member.nominal), (None, None))
            members.append(member.model_copy(update={"previous_value": previous, "observed_drift": drift}))
        previous, drift = past.get(("value", "", None), (None, None))
        if previous is not None and self._is_force:
            previous = math.copysign(previous, self.latest.value or 1.0)
        figures = {"previous_value": previous, "observed_drift": drift, "points": points, "members": members}
        return self.latest.model_copy(update=figures)

    def jumps(self) -> list[Jump]:
        """Return each figure of the latest certificate that has jumped."""
        found = []
        for track in self.tracks:
            change = difference(track.latest.value, track.previous.value) if track.previous else None
            allowed = track.allowed_change()
            if change is not None and allowed is not None and not at_most(abs(change), allowed):
                found.append(Jump(track, change, allowed))
            elif track.is_outside_limit:
                found.append(Jump(track, change, None))
        return found

    @cached_property
    def _is_force(self) -> bool:
        """One certificate may print compression with a sign and the next without, so signs do not count."""
        return same_kind(self.latest.unit, "N")

    def _observation(
        self, day: date, data: ReferenceData, value: float, expanded: float, level: float, slope: float = 1.0
    ) -> Observation:
        """`expanded` and `level` are in the reference's unit, of which one unit of `value` is `slope`."""
        stated = None
        if data.stated_drift is not None or data.stated_drift_percent is not None:
            drift = Allowance(data.stated_drift or 0.0, data.stated_drift_percent or 0.0)
            stated = denoised(drift.at(level) / slope)
        specification = Allowance(data.specification or 0.0, data.specification_percent or 0.0).at(level)
        adjustments = bisect_right(self.adjusted_on, day)
        return Observation(day, value, expanded / slope, stated, specification / slope, adjustments)

    def _of_value(self) -> Track:
        observations = []
        for day, data in self.certificates:
            if data.value is not None:
                level, slope = _level_and_slope(data, data.value)
                expanded = max(_uncertainties(data, level))
                value = abs(data.value) if self._is_force else data.value
                observations.append(self._observation(day, data, value, expanded, level, slope))
        centre = observations[0].value if self.nominal is None else self.nominal
        if self._is_force:
            centre = abs(centre)
        level, slope = _level_and_slope(self.latest, centre)
        limit = denoised(self.limit.at(level) / slope) if self.limit else None
        is_signal = self._is_force or not within(slope, *CORRECTION_SLOPES)
        unit = "" if is_signal else self.latest.unit
        return Track("value", "", None, unit, tuple(observations), centre, limit, is_signal)

    def _of_point(self, point: ReferencePoint) -> Track:
        observations = []
        for day, data in self.certificates:
            if not data.coefficients and (around := neighbours(data.points, point.at)):
                expanded = max(
                    Allowance(each.expanded, each.expanded_percent).at(point.at) for each in around
                )
                correction = interpolated(around, point.at)
                observations.append(self._observation(day, data, correction, expanded, point.at))
        limit = self.limit.at(point.at) if self.limit else None
        return Track("point", "", point.at, self.latest.unit, tuple(observations), 0.0, limit)

    def _of_member(self, member: SetMember) -> Track:
        observations = []
        for (day, data), members in zip(self.certificates, self._members, strict=True):
            same = members.get((member_key(member.name), member.nominal))
            if same and same.value is not None:
                observations.append(
                    self._observation(day, data, same.value, same.expanded or 0, same.nominal)
                )
        limit = member.mpe or (self.limit.at(member.nominal) if self.limit else None)
        return Track(
            "member",
            member.name,
            member.nominal,
            self.latest.unit,
            tuple(observations),
            member.nominal,
            limit,
        )

    @cached_property
    def _members(self) -> list[dict[tuple[str, float], SetMember]]:
        return [
            {(member_key(each.name), each.nominal): each for each in data.members}
            for _day, data in self.certificates
        ]


def _past(track: Track, day: date) -> tuple[float | None, float | None]:
    """The value before the latest, and the observed drift where it is more than the change from that."""
    previous, drift = track.previous, track.observed_drift(day)
    if previous is None:
        return None, drift.amount if drift else None
    assert drift is not None
    is_more = drift.amount > abs(difference(track.latest.value, previous.value))
    return previous.value, drift.amount if is_more else None


def _level_and_slope(data: ReferenceData, value: float) -> tuple[float, float]:
    """What a value stands for in the reference's unit, and how much of that unit one unit of the value is."""
    if not data.coefficients:
        return value, 1.0
    polynomial = Polynomial(data.coefficients)
    return float(polynomial(value)), abs(float(polynomial.deriv()(value))) or 1.0


def _uncertainties(data: ReferenceData, level: float) -> Iterator[float]:
    """U at a level: of the table's points beside it, or of its nearest end, or else the one U."""
    if not data.points:
        yield Allowance(data.expanded, data.expanded_percent).at(level)
        return
    nearest = min(data.points, key=lambda point: abs(abs(point.at) - abs(level)))
    for point in neighbours(data.points, level) or [nearest]:
        yield Allowance(point.expanded, point.expanded_percent).at(level)
