"""Readings as left do not go unjudged because a rig left their limits out."""

import pytest

from labsite.runs.checks import obstacles
from tests import factories
from tests.engine import typed_rows
from tests.labsite.api.client import Api
from tests.labsite.specifications.steps import stage_of
from uncertainty.budget.limit_columns import lost_limits
from uncertainty.library.examples import example_run

FOUND = [{"point": "a", "upper(E) [µm]": 2}, {"point": "b", "upper(E) [µm]": None}]


@pytest.mark.parametrize(
    ("left", "lost"),
    [
        ([{"point": "a"}], ["upper(E)"]),
        ([{"point": "renamed"}], ["upper(E)"]),
        ([{"point": "b"}], []),
        ([{"point": "a", "upper(E) [mm]": 0.002}, {"point": "a"}], []),
    ],
)
def test_a_limit_is_lost_only_where_its_point_had_one(left, lost):
    assert lost_limits({"readings": FOUND}, {"readings": left}) == lost


@pytest.mark.parametrize("is_sent", [True, False])
def test_rows_as_left_without_their_limits_block_approval(technician, is_sent):
    name = "plug-ring-gauge"
    run, rows = factories.example_run(name), typed_rows(example_run(name), "")
    if not is_sent:
        rows = [{key: cell for key, cell in row.items() if "(D)" not in key} for row in rows]
    Api(technician).post(f"runs/{run.pk}/readings/?stage=as_left", rows)
    run.refresh_from_db()
    codes = {each.code for each in obstacles(run, [stage_of(run), stage_of(run, "as_left")])}
    assert ("limits_missing_as_left" in codes) != is_sent
