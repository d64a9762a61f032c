"""Where the parts of a cause-and-effect diagram go: a bone for each input, a twig for each source."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from labsite.presentation.charts.svg import svg_symbol
from labsite.presentation.wording import plain
from uncertainty.results.base import BudgetRow

_MOST_BONES, _MOST_TWIGS = 10, 5
_COLUMN, _TWIG, _SLANT, _NAME_ROOM = 176, 32, 30, 24
_LETTERS = 21
_LEADING_SHARE = 0.2


@dataclass(frozen=True)
class Twig:
    x: int
    y: int
    lines: list[tuple[str, int]]
    """Each with the y of its baseline."""
    leading: bool
    """Whether it brings a large share of the variance."""


@dataclass(frozen=True)
class Bone:
    name: str
    root_x: int
    tip_x: int
    tip_y: int
    name_y: int
    twigs: list[Twig]


@dataclass(frozen=True)
class Fishbone:
    name: str
    width: int
    height: int
    spine_y: int
    head_x: int
    bones: list[Bone]
    left_out: int


def fishbone(name: str, rows: Sequence[BudgetRow]) -> Fishbone:
    """The inputs that contribute most stand nearest the head."""
    by_input = defaultdict(list)
    for row in sorted(rows, key=lambda row: -abs(row.contribution)):
        by_input[row.input].append(row)
    shown = list(by_input.values())[:_MOST_BONES]
    above, below = (
        _TWIG * min(_MOST_TWIGS, max(map(len, shown[side::2]), default=0)) + _TWIG // 2 for side in (0, 1)
    )
    spine_y = above + _NAME_ROOM
    head_x = _COLUMN * ((len(shown) + 1) // 2) + 2 * _SLANT
    bones = [
        _bone(sources, head_x - _SLANT - _COLUMN * (index // 2), spine_y, below if index % 2 else -above)
        for index, sources in enumerate(shown)
    ]
    width = head_x + 24 + 10 * len(name)
    height = spine_y + below + _NAME_ROOM
    return Fishbone(svg_symbol(name), width, height, spine_y, head_x, bones, len(by_input) - len(shown))


def _bone(sources: list[BudgetRow], root_x: int, spine_y: int, reach: int) -> Bone:
    labels = [(plain(row.label), row.share >= _LEADING_SHARE) for row in sources]
    if len(labels) > _MOST_TWIGS:
        more = _("and %(count)s more") % {"count": len(labels) - _MOST_TWIGS + 1}
        labels[_MOST_TWIGS - 1 :] = [(more, False)]
    twigs = []
    for index, (label, leading) in enumerate(labels):
        along = (index * _TWIG + 0.75 * _TWIG) / abs(reach)
        lines = textwrap.wrap(label, _LETTERS, max_lines=2, placeholder="…")
        y = round(spine_y + reach * along)
        placed = [(line, y + 10 - 6 * len(lines) + 12 * row) for row, line in enumerate(lines)]
        twigs.append(Twig(round(root_x - _SLANT * along), y, placed, leading))
    tip_y = spine_y + reach
    name_y = tip_y + (15 if reach > 0 else -8)
    return Bone(svg_symbol(sources[0].input), root_x, root_x - _SLANT, tip_y, name_y, twigs)
