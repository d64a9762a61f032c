"""What a certificate says of its specification: whose it is, and how its yes-or-no checks came out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from uncertainty.documents.schema import Citation, parse
from uncertainty.messages import Message, say, verbatim
from uncertainty.stated.printing import VERDICTS
from uncertainty.stated.tables import StatedColumn, StatedTable, Statement, Verdict, joined

SOURCES = {
    "standard": say("A standard"),
    "maker": say("The maker"),
    "customer": say("The customer"),
    "lab": say("The laboratory"),
}
"""Whose requirement a specification can be."""

_ANSWERS = {
    True: Verdict(say("Yes"), "good"),
    False: Verdict(say("No"), "bad"),
    None: Verdict(say("Not answered"), "warn"),
}


def with_specification(statement: Statement, document: Mapping[str, Any]) -> Statement:
    """Return the statement with the checks of the document's specification, of which a failed one fails it."""
    if not document.get("specification"):
        return statement
    cited = parse(Citation, document["specification"])
    summary, tables = statement.summary, list(statement.tables)
    verdict, remarks = summary.verdict, [summary.remark]
    if cited.checks:
        questions = StatedColumn(say("What was checked"), [verbatim(check.label) for check in cited.checks])
        answers = StatedColumn(say("Met"), [_ANSWERS[check.is_met] for check in cited.checks])
        tables.append(StatedTable(say("Checks of the item"), [questions, answers]))
    if failed := joined([verbatim(check.label) for check in cited.checks if check.is_met is False]):
        remarks.insert(0, say("Check not met: {checks}.", checks=failed))
        if cited.gives_verdict:
            verdict = VERDICTS["fail"]
            summary = replace(summary, failed=[*summary.failed, say("check “{label}”", label=failed)])
    # A class rests on the standard that the method names.
    if verdict in VERDICTS.values():
        is_by_checks_alone = statement.summary.verdict not in VERDICTS.values()
        remarks.append(
            _basis(cited.model_copy(update={"gives_limits": True}) if is_by_checks_alone else cited)
        )
    summary = replace(summary, verdict=verdict, remark=_sentences(remarks))
    return replace(statement, summary=summary, tables=tables)


def _basis(cited: Citation) -> Message:
    names: dict[str, Any] = {
        "source": verbatim(cited.source),
        "title": verbatim(cited.title),
        "version": cited.version,
    }
    if not cited.gives_limits:
        return say(
            "The verdict rests on limits that were set for this calibration, and not on those of "
            "“{title}”, version {version}.",
            title=names["title"],
            version=cited.version,
        )
    match cited.kind:
        case "standard":
            return say("The verdict rests on the standard {source} (“{title}”, version {version}).", **names)
        case "maker":
            return say(
                "The verdict rests on the maker’s specification: {source} (“{title}”, version {version}).",
                **names,
            )
        case "customer":
            return say(
                "The verdict rests on the customer’s specification: {source} (“{title}”, version {version}).",
                **names,
            )
    return say(
        "The verdict rests on the laboratory’s specification: {source} (“{title}”, version {version}).",
        **names,
    )


def _sentences(sentences: list[Message | None]) -> Message | None:
    text = None
    for sentence in filter(None, sentences):
        text = say("{first} {second}", first=text, second=sentence) if text else sentence
    return text
