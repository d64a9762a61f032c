"""Runs veraPDF on PDFs, and PTB's Schematron rules on other files. It runs in the validators' own Python."""

import json
import subprocess
import sys
from functools import cache
from importlib.resources import files
from pathlib import Path

from dcclib.validation import SchematronValidator


def pdf_faults(job: dict) -> list[str]:
    if "validationResult" not in job:
        return [f"It cannot be read: {job['taskException']['exceptionMessage']}"]
    (result,) = job["validationResult"]
    faults = [
        f"ISO 19005-3, {rule['clause']}: {rule['description']}" for rule in result["details"]["ruleSummaries"]
    ]
    return faults or ([] if result["compliant"] else ["It is not PDF/A-3b."])


def check_pdfs(paths: list[str]) -> dict[str, list[str]]:
    if not paths:
        return {}
    named = {str(Path(path).resolve()): path for path in paths}
    report = subprocess.run(
        ["verapdf", "--flavour", "3b", "--format", "json", *named], capture_output=True
    ).stdout
    jobs = {job["itemDetails"]["name"]: job for job in json.loads(report)["report"]["jobs"]}
    return {path: pdf_faults(jobs[whole]) for whole, path in named.items()}


@cache
def rules() -> list[SchematronValidator]:
    """dcclib has the rules both compiled and as their source, and each has some that the other lacks."""
    source = files("dcclib.validation.schema") / "dcc.sch"
    return [SchematronValidator.for_dcc(), SchematronValidator.from_file(str(source))]


def xml_faults(path: str) -> list[str]:
    """Many of the rules are reports with the role “error”, which dcclib's own verdict overlooks."""
    faults = []
    for result in (validator.validate_file(path) for validator in rules()):
        faults += result.failed_assertions
        faults += [report for report in result.successful_reports if report.role == "error"]
    return sorted({" ".join(fault.text.split()) for fault in faults})


def main(paths: list[str]) -> int:
    faults = check_pdfs([path for path in paths if path.lower().endswith(".pdf")])
    faults |= {path: xml_faults(path) for path in paths if path not in faults}
    for path, found in faults.items():
        print("\n    ".join([f"{'failed' if found else 'passed'} {path}", *found]))
    return int(any(faults.values()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else "Name the PDF and XML files to check.")
