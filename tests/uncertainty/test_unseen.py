import sys
import unicodedata

import pytest

from tests.uncertainty.budgets import budget
from uncertainty import evaluate
from uncertainty.procedures.report import text_report
from uncertainty.text.bidi import isolated, isolated_html, stripped


def test_whatever_unicode_lets_turn_the_direction_is_removed_or_closed():
    steering = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
    for character in map(chr, range(sys.maxunicode + 1)):
        kind = unicodedata.bidirectional(character)
        if kind in steering or ord(character) & 0xFFFE == 0xFFFE:
            assert isolated(f"a{character}1") == stripped(f"a{character}1") == "a1"
        elif kind in ("R", "AL", "AN"):
            assert isolated(f"{character} 1") in (" 1", f"{character}\u200e 1")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("İğne 20 °C ± 0,1 µΩ 検 🔧", "İğne 20 °C ± 0,1 µΩ 検 🔧"),
        ("אב, גד: 1.3 ± 0.1", "אב, גד\u200e: 1.3 ± 0.1"),
        ("אב\u200e 1", "אב\u200e 1"),
    ],
)
def test_words_keep_their_letters_and_their_order(text, shown):
    assert isolated(text) == shown


def test_a_form_keeps_what_it_will_send_back():
    form = '<input value="\u202eא"><textarea name="a">\n\u202eא</textarea>'
    assert isolated_html(f"<p>\u202eא</p>{form}\ufffe1") == f"<p>א\u200e</p>{form}1"


def test_the_text_report_has_none():
    document = budget("y = x", {"x": {"value": 1, "components": [{"standard": 1}]}}, title="a\u202e\ufffeא 1")
    assert text_report(document, evaluate(document)).startswith("a  א\u200e 1\n")
