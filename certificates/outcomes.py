"""A certificate's results one by one, each under the name that tells it from the others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from certificates.content import CertificateContent, SectionContent
from certificates.enclosures import document_name
from labsite.calibrations.calculation import StageCalculation
from labsite.lab.models import PRINTED_LANGUAGES
from labsite.presentation.stated import StatementView
from labsite.runs.places import anchor_of
from uncertainty.messages import Message, say


@dataclass(frozen=True)
class Outcome:
    """One stage of one section."""

    calculation: StageCalculation
    content: CertificateContent
    """Narrowed to its section."""
    document_name: str

    @property
    def section(self) -> SectionContent | None:
        return next(iter(self.content.sections), None)

    @property
    def stage(self) -> Message | None:
        """Only where its section has two."""
        if len(self.content.stages) == 1:
            return None
        return say("As left") if self.calculation.stage == "as_left" else say("As found")

    @property
    def title(self) -> Message | None:
        return _joined(self.section.heading if self.section else None, self.stage)

    @property
    def lead_in(self) -> Message | None:
        """Its title before its summary, less a heading with which that begins anyway."""
        subject = str(self.stated.statement.summary.subject)
        is_said = self.section and subject.startswith(f"{self.section.heading},")
        return self.stage if is_said else self.title

    @property
    def method_texts(self) -> list[tuple[str, str]]:
        """The lab's description of its method, with the code of each printed language that has one."""
        return self.content.document.texts(PRINTED_LANGUAGES[self.content.language])

    @property
    def anchor(self) -> str:
        return anchor_of(self.calculation.section, self.calculation.stage)

    @cached_property
    def stated(self) -> StatementView:
        return StatementView(self.calculation.statement())


def outcomes_of(content: CertificateContent) -> list[Outcome]:
    """Return each stage of a certificate, with the content of its own section."""
    narrowed = content.by_section()
    return [
        Outcome(stage, narrowed[stage.section], document_name(content, stage)) for stage in content.stages
    ]


def with_headings(sections: Sequence[SectionContent], said: Iterable[tuple[int, Message]]) -> list[Message]:
    """Sentences of sections, by number. One that all sections share is said once, and any other names its own."""
    found = {(number, str(sentence)): sentence for number, sentence in said}
    headings = {section.number: section.heading for section in sections}
    sentences = (
        sentence if all((other, text) in found for other in headings) else within(headings[number], sentence)
        for (number, text), sentence in found.items()
    )
    return list({str(sentence): sentence for sentence in sentences}.values())


def within(heading: Message, sentence: Message) -> Message:
    """Return a sentence with its section's heading before it."""
    return say("{place}: {fault}", place=heading, fault=sentence).coded(sentence.code)


def _joined(first: Message | None, second: Message | None) -> Message | None:
    return say("{first} · {second}", first=first, second=second) if first and second else first or second
