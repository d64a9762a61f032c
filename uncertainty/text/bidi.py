"""Keeps a user's text from disturbing what is printed beside it. What is stored stays as it was typed."""

import re

# Embeddings, overrides, isolates and marks that turn the direction; digit shapes; annotations.
_STEERING = "\u061c\u200f\u202a-\u202e\u2066-\u206f\ufff9-\ufffb"
_PLANE_ENDS = "".join(chr(plane << 16 | last) for plane in range(17) for last in (0xFFFE, 0xFFFF))
_NO_CHARACTERS = f"\ud800-\udfff\ufdd0-\ufdef{_PLANE_ENDS}"
_RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"

_HARMFUL = re.compile(f"[{_STEERING}{_NO_CHARACTERS}]")
_PHRASE_END = re.compile(f"[{_RIGHT_TO_LEFT}](?!\u200e|[ \u200c\u200d.,:;!?()/-]{{0,3}}[{_RIGHT_TO_LEFT}])")
# Wider than those two, and quicker to search for.
_SUSPECT = re.compile("[\u0590-\u08ff\u200f\u202a-\u202e\u2066-\u206f\ud800-\udfff\ufb1d-\U0010ffff]")
_TAG_OR_TEXT = re.compile(r"<textarea\b.*?</textarea>|<[^>]*>|([^<]+)", re.DOTALL)


def stripped(text: str) -> str:
    """Remove the characters that steer the direction of writing, for a value that stands alone."""
    return text if text.isascii() else _HARMFUL.sub("", text)


def isolated(text: str) -> str:
    """Return running text that cannot turn what follows it.

    After a Hebrew or Arabic word, `1.3 ± 0.1` would read `0.1 ± 1.3` without a mark.
    """
    return _PHRASE_END.sub("\\g<0>\u200e", stripped(text)) if _SUSPECT.search(text) else text


def isolated_html(markup: str) -> str:
    """Apply `isolated` to the text of a page. Attributes and text areas stay, so that forms keep theirs."""
    if not _SUSPECT.search(markup):
        return markup
    return _TAG_OR_TEXT.sub(lambda found: isolated(found[1]) if found[1] else found[0], markup)
