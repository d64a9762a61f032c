"""The process that `long_documents` starts: markup on its input, percentages on its output, a PDF in a file."""

import gc
import logging
import os
import pickle
import sys
from pathlib import Path

from labsite.common import children

_ROWS_ON_A_PAGE = 50


class _Progress(logging.Handler):
    """WeasyPrint logs its steps and each page. The shares are roughly those of their time."""

    def __init__(self, rows: int) -> None:
        super().__init__()
        self._pages = rows / _ROWS_ON_A_PAGE + 2
        self._percent = 0

    def emit(self, record: logging.LogRecord) -> None:
        words = record.getMessage().split()
        percent = {"2": 3, "3": 5, "4": 10, "5": 25, "6": 80, "7": 95}.get(words[1], 0)
        if words[-2] == "Page":
            percent += int(55 * min(int(words[-1]) / self._pages, 1))
        self._percent = max(self._percent, percent)
        os.write(1, bytes([self._percent]))


def main() -> None:
    children.ignore_signals()
    os.nice(10)
    gc.disable()
    markup, attachments = pickle.load(sys.stdin.buffer)
    children.end_with_parent()

    import django

    django.setup()
    from labsite.common.pdf import typeset

    steps = logging.getLogger("weasyprint.progress")
    steps.setLevel(logging.INFO)
    steps.propagate = False
    steps.addHandler(_Progress(markup.count("<tr")))
    Path(sys.argv[1]).write_bytes(typeset(markup, attachments))
    os._exit(0)  # To free each box would take seconds.


if __name__ == "__main__":
    main()
