"""Frozen stages of earlier releases, as they are read."""

import copy

from uncertainty.upgrades.frozen import upgraded_document, upgraded_stage

ABOVE = "The step {force} {unit} is above the capacity. Check the capacity and its unit."


def budget_stage(**plan):
    further = {"lines": [{"method": "gum"}]}
    return {
        "document": {"calibration": {"certified": "E", **plan}},
        "result": {"procedure": "budget"},
        "certified": {
            "lines": [{"method": "monte_carlo", "rule": plan.get("statement")}],
            "further": [further],
        },
    }


def test_a_budget_that_names_no_rule_was_stated_by_intervals():
    stored = budget_stage()
    before = copy.deepcopy(stored)
    stage = upgraded_stage(stored)
    assert stage["document"] == before["document"]
    assert upgraded_document(stage["document"])["calibration"] == {"certified": "E", "statement": "interval"}
    assert stage["certified"]["lines"] == [{"method": "monte_carlo", "rule": "interval"}]
    assert stage["certified"]["further"][0]["lines"][0]["rule"] == "interval"
    assert stored == before


def test_a_rule_that_is_named_stays():
    assert upgraded_stage(budget_stage(statement="checked")) == budget_stage(statement="checked")


def test_blocking_warnings_of_a_testing_machine_gain_their_codes():
    notices = [
        {"template": ABOVE, "values": {"force": 11.0, "unit": "kN"}},
        {"template": "Part {n}: {fault}", "values": {"n": 2, "fault": {"template": ABOVE}}},
        {"template": "The reference's drift is not given, so the budget leaves it out."},
    ]
    stage = upgraded_stage({"result": {"procedure": "iso7500", "notices": notices}})
    assert [notice.get("code") for notice in stage["result"]["notices"]] == [
        "above_capacity",
        "above_capacity",
        None,
    ]
