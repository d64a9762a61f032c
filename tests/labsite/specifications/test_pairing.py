"""Which of a specification's points a measured one is, where its members or its number mislead. All is made up."""

import pytest

from tests.labsite.specifications import steps, test_library
from tests.labsite.specifications.steps import departures_of, enter, limits_of, verdict_of
from uncertainty.library.specifications import example_specifications

pytestmark = pytest.mark.usefixtures("lab")

GO, NO_GO = (20.001, 20.005), (20.019, 20.023)


def ends(run, first, second):
    """Both ends are 3 µm over 20 mm, so the NO GO end is far too small."""
    differences = ["3.1", "2.9", "3.0", "3.2"]
    enter(run, [[*end, difference] for end in (first, second) for difference in differences])
    steps.answer_all(run)


@pytest.mark.parametrize("members", [("20", "20"), ("19+1", "20"), ("19+1", "19+1")])
def test_each_end_of_a_plug_gauge_keeps_its_limits_whichever_blocks_zero_the_comparator(members):
    run = test_library.started("plug-gauge")
    ends(run, ("GO", members[0]), ("NO GO", members[1]))
    assert (limits_of(run), verdict_of(run)) == ([GO, NO_GO], "Fail")
    assert all("stands in" in each for each in departures_of(run)) and departures_of(run)


def test_so_do_ends_that_only_have_numbers():
    document = example_specifications()["plug-gauge"]
    for point in document["sections"][0]["points"]:
        del point["label"]
    run = steps.started(document, "plug-ring-gauge")
    ends(run, ("1", "20"), ("2", "20"))
    assert limits_of(run) == [GO, NO_GO]


def test_two_points_of_one_length_keep_their_limits_whichever_blocks_make_it_up():
    points = [
        {"nominal": 150, "members": "150", "limits": {"E": {"upper": 0.05}}},
        {"nominal": 150, "members": "100+50", "limits": {"E": {"upper": 0.02}}},
    ]
    run = steps.started(steps.caliper({"points": points}))
    enter(run, ["1 150 150.03", "2 150 150.03"])
    assert limits_of(run) == [(-0.03, 0.05), (-0.03, 0.02)]


def test_a_number_alone_gives_no_point_the_limits_of_a_distant_one():
    points = [
        {"nominal": 20, "members": "20", "limits": {"E": {"upper": 0.02}}},
        {"nominal": 150, "members": "150", "limits": {"E": {"upper": 0.08}}},
    ]
    run = steps.started(steps.caliper({"points": points}))
    enter(run, ["1 20 20.00", "2 50 50.05"])
    steps.answer_all(run)
    assert (limits_of(run)[1], verdict_of(run)) == ((-0.03, 0.03), "Fail")
    assert "Point 2 (50 mm) is an addition to the specification." in departures_of(run)
