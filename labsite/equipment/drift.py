"""What a reference's history says today: the drift that runs use, its forecast, and advice on its interval."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from django.utils.translation import gettext as _

from labsite.common.spreadsheets import Cell, Sheet
from labsite.equipment.jumps import amount_in_words, figure_name
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.equipment.selectors import history_of
from uncertainty.calibration.drift import YEAR, Drift, Track, Trend

_MONTH = YEAR / 12
# An interval may grow by half where the limit is at least two intervals away.
_LONGER_BY, _ROOM_NEEDED = 1.5, 2


@dataclass(frozen=True)
class Figure:
    """One tracked figure, as a run of that day takes it."""

    track: Track
    day: date

    @property
    def name(self) -> str:
        return figure_name(self.track)

    @cached_property
    def drift(self) -> Drift | None:
        return self.track.drift(self.day)

    @cached_property
    def trend(self) -> Trend | None:
        return self.track.trend()

    @cached_property
    def reaches_limit_on(self) -> date | None:
        return self.track.reaches_limit_on()

    @property
    def drift_in_words(self) -> str:
        return amount_in_words(self.drift.amount, self.track) if self.drift else ""

    @property
    def slope_in_words(self) -> str:
        return amount_in_words(self.trend.slope, self.track) if self.trend else ""

    @property
    def limit_in_words(self) -> str:
        return f"±{amount_in_words(self.track.limit, self.track)}" if self.track.limit else ""

    @property
    def why(self) -> str:
        """What its drift rests on."""
        if self.drift is None:
            return _("Its specification stands for it") if self.track.latest.specification else _("Not known")
        if self.drift.between is None:
            return _("As stated, since no more is observed")
        start, end = self.drift.between
        if self.drift.basis == "slope":
            return _("The fitted slope, over the time since {start}").format(start=start)
        return _("The change from {start} to {end}").format(start=start, end=end)


@dataclass(frozen=True)
class Advice:
    """On the interval between a reference's calibrations."""

    kind: Literal["shorter", "same", "longer"]
    months: int
    words: str


@dataclass(frozen=True)
class Outlook:
    """That of one direction."""

    certificate: ReferenceCertificate
    """The one that today's runs take."""
    figures: list[Figure]

    @property
    def is_stated(self) -> bool:
        """Whether its certificate gives a drift or a specification, and so needs no history."""
        entry = self.certificate
        has_drift = entry.stated_drift is not None or entry.stated_drift_percent is not None
        return has_drift or bool(entry.specification or entry.specification_percent)

    @property
    def lacks_drift(self) -> bool:
        """Whether a run could be refused for want of a drift."""
        if self.is_stated or self.certificate.reference.is_other_equipment:
            return False
        untracked = any(member["value"] is None for member in self.certificate.members)
        return untracked or not self.figures or any(figure.drift is None for figure in self.figures)

    @cached_property
    def most_urgent(self) -> Figure | None:
        """The figure that reaches its limit first, or else has the largest drift."""

        def urgency(figure: Figure) -> tuple[date, float]:
            return figure.reaches_limit_on or date.max, -figure.drift.amount if figure.drift else 0.0

        return min(self.figures, key=urgency, default=None)

    @cached_property
    def advice(self) -> Advice | None:
        """None until a figure has both a limit and a trend."""
        judged = [figure for figure in self.figures if figure.trend and figure.track.limit]
        if not judged:
            return None
        interval = (self.certificate.valid_until - self.certificate.calibrated_on).days
        first = min(figure.reaches_limit_on or date.max for figure in judged)
        room = (first - self.certificate.calibrated_on).days
        if room < interval:
            if months := int(room / _MONTH):
                words = _("Shorten its interval: calibrate it by {day}, when it may reach its limit.")
            else:
                words = _("It may be at its limit already. Have it adjusted, or calibrate it again soon.")
            return Advice("shorter", months, words.format(day=first))
        months = round(interval / _MONTH)
        longer = int(_LONGER_BY * months)
        if room >= _ROOM_NEEDED * interval and len(judged) == len(self.figures) and longer > months:
            words = _("Its interval could grow from {now} to {longer} months.")
            return Advice("longer", longer, words.format(now=months, longer=longer))
        return Advice("same", months, _("Keep its interval of {now} months.").format(now=months))


def outlooks_of(reference: Reference, day: date) -> list[Outlook]:
    """Return one outlook for each of the reference's present certificates."""
    outlooks = []
    for present in reference.present_certificates(day):
        tracks = history_of(reference.certificates_by(day, present.direction)).tracks
        outlooks.append(Outlook(present, [Figure(track, day) for track in tracks]))
    return outlooks


def history_sheets(references: Iterable[Reference], day: date) -> list[Sheet]:
    """Return the references' certified figures over the years, their drift on that day, and their logs."""
    values: list[list[Cell]] = []
    drifts: list[list[Cell]] = []
    log: list[list[Cell]] = []
    for reference in references:
        for outlook in outlooks_of(reference, day):
            for figure in outlook.figures:
                named: list[Cell] = [str(reference), outlook.certificate.get_direction_display(), figure.name]
                for each in figure.track.observations:
                    values.append([*named, each.day, each.value, each.expanded, figure.track.unit])
                words = [figure.drift_in_words, figure.why, figure.slope_in_words, figure.limit_in_words]
                drifts.append([*named, *words, figure.reaches_limit_on])
        for event in reference.events.filter(is_void=False, day__lte=day).reverse():
            log.append([str(reference), event.day, event.get_kind_display(), event.description])
    naming = [_("Reference standard"), _("Direction"), _("Figure")]
    forecast = [_("Drift"), _("Why"), _("Fitted slope, a year"), _("Own limit"), _("May reach it on")]
    return [
        Sheet(_("Certified values"), [*naming, _("Date of calibration"), _("Value"), "U", _("Unit")], values),
        Sheet(_("Drift"), [*naming, *forecast], drifts),
        Sheet(_("Log"), [naming[0], _("Date"), _("Kind"), _("What was done")], log),
    ]
