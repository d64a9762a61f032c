"""`labsite validate`: the published examples on this installation, and the report that records them."""

import argparse
import os
import tempfile
from pathlib import Path

from labsite import __version__
from labsite.cli import CommandError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite validate`."""
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        default=Path(),
        metavar="FILE",
        help="the PDF report to write, or a folder in which to name it by the time (default: this one)",
    )
    parser.add_argument("--language", choices=["en", "tr"], default="en", help="of the report")


def run(arguments: argparse.Namespace) -> int:
    """Work out the published examples, and write the validation report."""
    _set_up_without_a_lab()
    from django.utils import timezone, translation

    from certificates.software_validation import examples_of, validation_pdf, versions
    from uncertainty.library.published import run_published_examples

    checks = run_published_examples()
    print(f"Labsite {__version__}, {', '.join(versions())}")
    for example in examples_of(checks):
        print(f"\n{example['title']} ({example['source']})")
        for row in example["rows"]:
            verdict = "pass" if row["passed"] else "FAIL"
            print(
                f"  {verdict}  {row['figure']}: expected {row['expected']} ± {row['tolerance']}, "
                f"obtained {row['obtained']}"
            )
    passed = sum(check.passed for check in checks)
    print(f"\n{passed} of {len(checks)} figures are within their tolerance.")
    path = arguments.file
    if path.is_dir():
        path /= f"labsite-validation-{timezone.localtime():%Y%m%d-%H%M%S}.pdf"
    with translation.override(arguments.language):
        report = validation_pdf(checks)
    try:
        path.write_bytes(report)
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
    print(f"The report is {path}")
    return 0 if passed == len(checks) else 1


def _set_up_without_a_lab() -> None:
    """The report needs Django's templates, but no database, and must not leave an empty lab behind."""
    import django
    from django.conf import settings

    if not settings.configured:
        with tempfile.TemporaryDirectory() as folder:
            os.environ |= {"LABSITE_DATA": folder, "DJANGO_SETTINGS_MODULE": "labsite.settings"}
            django.setup()
