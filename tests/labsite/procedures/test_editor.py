import pytest

from labsite.calibrations.models import BudgetVersion, Job
from labsite.procedures.services import add_version, create_budget
from tests.labsite.procedures.editing import SUM, Editor
from uncertainty import library


def test_an_empty_page_leads_step_by_step(signed_in, technician):
    editor = Editor(signed_in(technician))
    assert editor.text("status") == "Write the equation that gives the result."
    editor.change(equations="A = w * h")
    assert editor.text("status") == "Give the value of w."
    assert not editor.page.xpath("//*[@aria-invalid]")
    w, h = editor.id_of("w"), editor.id_of("h")
    editor.change({f"{w}-value": "2,5", f"{h}-value": "4"}, actions=f"component:{w}:expanded")
    assert editor.text("status") == "Give “Expanded U” for w."
    editor.change({f"{editor.id_of('w', 0)}-amount": "0,1"})
    assert "10.00 ± 0.40" in editor.text("status")
    assert editor.save().status_code == 200
    assert editor.faults == {"s0-title": "Give the budget a title."}
    assert editor.change(title="Area").save().status_code == 302
    assert BudgetVersion.objects.get().document["inputs"]["w"] == {
        "value": 2.5,
        "components": [{"expanded": 0.1, "k": 2}],
    }


def test_final_results_are_reported_until_the_user_says_otherwise(signed_in, technician):
    editor = Editor(signed_in(technician)).change(equations="A = w * h")
    editor.change(equations="A = w * h\nV = A * d")
    assert list(editor.document["outputs"]) == ["V"]
    editor.change({f"{editor.id_of('A')}-reported": "on"}).change(equations="A = w * h\nV = A * d * 2")
    assert list(editor.document["outputs"]) == ["A", "V"]


@pytest.mark.parametrize(
    ("name", "component", "field", "text", "words"),
    [
        ("a", None, "value", "1.2.3", "Enter a number"),
        ("a", None, "value", "30 mg", "the number alone"),
        ("a", None, "unit", "blorp", "blorp"),
        ("a", 0, "amount", "-1", "“Standard u” must be at least 0"),
        ("a", 0, "dof", "0", "“Degrees of freedom” must be greater than 0"),
        ("a", 0, "unit", "%", "tick “of the value”"),
        ("a", 0, "unit", "m", "m"),
        ("y", None, "result_unit", "s", "cannot be expressed"),
    ],
)
def test_a_fault_stands_beside_its_field_in_the_forms_words(editor, name, component, field, text, words):
    field_id = f"{editor.id_of(name, component)}-{field}"
    editor.change({field_id: text})
    assert list(editor.faults) == [field_id]
    assert words in editor.text(f"{field_id}-fault")
    assert "inputs." not in editor.text("live")
    assert editor.fields[field_id] == text
    assert "±" not in editor.text("live")


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("coverage_probability", "0,95"),
        ("coverage_k", "0"),
        ("digits", "1,5"),
        ("digits", "1e300"),
        ("trials", "5"),
        ("seed", "-1"),
        ("title", "x" * 201),
        ("equations", "y = log(a) + b"),
        ("equations", "y = a +"),
        ("table", "a\nx"),
    ],
)
def test_a_bad_setting_is_not_saved(editor, field, text):
    assert editor.change(**{field: text}).save().status_code == 200
    assert list(editor.faults) == [f"s0-{field}"]
    assert BudgetVersion.objects.count() == 1


def test_a_name_keeps_its_components_while_it_is_retyped(editor):
    for text in ["y = a_ + b", "y = a_1 +", "y = a_1 + b", "mass = a_1 + b"]:
        editor.change(equations=text)
    assert editor.document["inputs"] == {"a_1": SUM["inputs"]["a"], "b": SUM["inputs"]["b"]}
    assert editor.document["outputs"] == {"mass": {"unit": "g"}}
    assert "Renamed from a" in editor.text(editor.id_of("a_1"))


def test_typing_a_factor_before_a_name_does_not_rename_it(editor):
    editor.change(equations="y = ca + b").change(equations="y = c*a + b")
    assert editor.document["inputs"] == {"c": {}, **SUM["inputs"]}


def test_a_renaming_can_be_denied(editor):
    editor.change(equations="y = c + b").change(actions=f"separate:{editor.id_of('c')}")
    assert editor.document["inputs"] == {"c": {}, **SUM["inputs"]}


def test_what_leaves_the_equations_waits_for_its_new_name(editor):
    editor.change(equations="y = b").change(equations="y = b + c * d")
    assert "It is now c" in editor.text(editor.id_of("a"))
    editor.change(actions=f"rename:{editor.id_of('a')}:{editor.id_of('d')}")
    assert editor.document["inputs"] == {"b": SUM["inputs"]["b"], "c": {}, "d": SUM["inputs"]["a"]}


def test_an_input_that_becomes_defined_gets_its_components_back(editor):
    editor.change(equations="y = a + b\na = 2 * b")
    assert list(editor.document["inputs"]) == ["b"]
    assert editor.change(equations="y = a + b").document["inputs"] == SUM["inputs"]


def test_a_renaming_reaches_the_table_the_fit_and_the_plan(signed_in, technician):
    version = create_budget(actor=technician, document=library.entry("cup-anemometer").document)
    editor = Editor(signed_in(technician), version)
    editor.change(equations="v = k_f * m").change(equations="v = k_f * v_tunnel")
    assert editor.faults == {}
    assert editor.document["readings"][0] == {"point": "1", "v_tunnel [m/s]": 3.972, "f [Hz]": 78.55}
    assert editor.document["calibration"]["read"] == ["v_tunnel", "f"]


def test_an_implicit_equation_asks_for_its_unknown(signed_in, technician):
    editor = Editor(signed_in(technician)).change(equations="x^2 = a", title="Root")
    assert "unknown to solve for" in editor.faults["s0-equations"]
    x, a = editor.id_of("x"), editor.id_of("a")
    editor.change({f"{x}-treated_as": "unknown"}).change({f"{x}-guess": "1", f"{a}-value": "9"})
    assert editor.faults == {}
    assert "x = 3" in editor.text("live")


def test_a_pasted_table_gives_points_and_a_fit(editor):
    a, y = editor.id_of("a"), editor.id_of("y")
    editor.change({f"{a}-value": ""}, table="a [kg];time\n0,5;1\n1,5;2\n2,5;3", fit_x=a, fit_y=y)
    assert editor.faults == {}
    assert editor.document["readings"] == [{"a [kg]": 0.5}, {"a [kg]": 1.5}, {"a [kg]": 2.5}]
    assert editor.document["fit"] == {"x": "a", "y": "y"}
    assert "time" in editor.text("understood")


def test_an_answer_about_one_mark_is_not_applied_to_the_other(editor):
    assert list(editor.change(table="a;b\n1.000;3\n2.000;4").faults) == ["s0-mark"]
    assert editor.change(mark=".decimal").document["readings"][0] == {"a [g]": 1.0, "b [g]": 3.0}
    assert list(editor.change(table="a\tb\n1,000\t3\n2,000\t4").faults) == ["s0-mark"]
    assert editor.change(mark=",group").document["readings"][0] == {"a [g]": 1000.0, "b [g]": 3.0}


def test_a_procedure_is_authored(editor):
    a, b = editor.id_of("a"), editor.id_of("b")
    assert editor.change(is_procedure="on").faults == {
        f"{a}-source": "Say which inputs the technician reads in a run."
    }
    editor.change({f"{a}-source": "reference", f"{b}-source": "read"}, actions="tolerance")
    editor.change({f"{editor.id_of('a', 0)}-stand_in": "on", f"{editor.id_of('MPE')}-value": "2"})
    assert editor.save().status_code == 302
    assert BudgetVersion.objects.get(number=2, is_procedure=True).document["calibration"] == {
        "certified": "y",
        "read": ["b"],
        "read_once": ["MPE"],
        "references": {"a": {"use": "value", "replaces": ["Scale"]}},
        "tolerance": "MPE",
    }


def test_a_stand_in_without_a_name_is_shown_by_its_kind(editor, client):
    a, b, stand_in = editor.id_of("a"), editor.id_of("b"), editor.id_of("a", 0)
    editor.change({f"{a}-source": "reference", f"{b}-source": "read"}, is_procedure="on")
    editor.change({f"{stand_in}-stand_in": "on", f"{stand_in}-label": ""})
    assert "<td>A standard uncertainty</td>" in client.get(editor.save().url).text


def test_a_stand_in_must_be_told_from_the_components_that_stay(editor):
    a, b = editor.id_of("a"), editor.id_of("b")
    editor.change(
        {f"{a}-source": "read", f"{b}-source": "reference"},
        is_procedure="on",
        actions=f"component:{b}:half_width",
    )
    editor.change({f"{editor.id_of('b', 0)}-stand_in": "on", f"{editor.id_of('b', 1)}-amount": "1"})
    assert list(editor.faults) == [f"{editor.id_of('b', 1)}-label"]


def test_a_choice_never_passes_from_a_removed_input_to_a_new_one(editor):
    editor.change(new_name="c", actions="input correlation")
    pair, c = editor.draft.correlations[0].id, editor.id_of("c")
    editor.change(
        {f"{pair}-first": editor.id_of("a"), f"{pair}-second": c, f"{pair}-r": "1"}, actions=f"remove:{c}"
    )
    editor.change(new_name="d", actions="input")
    assert f"{pair}-second" in editor.faults


def test_a_version_saved_meanwhile_is_not_overwritten_unseen(editor, version, manager):
    add_version(actor=manager, budget=version.budget, document={**SUM, "notes": "Theirs"}, based_on=1)
    response = editor.change(notes="Mine").save()
    assert "Version 2 was saved while you worked on version 1" in response.text
    assert editor.fields["s0-notes"] == "Mine"
    assert editor.save().status_code == 302
    assert [each.document.get("notes") for each in version.budget.versions.all()] == ["Mine", "Theirs", None]


def test_a_refresh_never_saves(editor):
    editor.change({"save": "only"}, notes="Not yet")
    assert BudgetVersion.objects.count() == 1


def test_save_and_simulate(editor):
    editor.change(trials="1e4").save("simulate")
    assert Job.objects.get().document["monte_carlo"]["trials"] == 10_000


def test_text_stays_text(editor):
    markup = '"></textarea><script>'
    editor.change(
        {f"{editor.id_of('a', 0)}-label": markup},
        title=markup,
        notes=markup,
        equations=f"y = a + b\n{markup}",
    )
    assert not editor.page.xpath("//script")
    assert editor.fields["s0-notes"] == markup


def test_a_form_that_the_page_did_not_make_is_no_error(signed_in, technician):
    odd = {
        "q1-name": "a b",
        "q1-added": "x",
        "c2-of": "q9",
        "c3-of": "q1",
        "g4-q1": "on",
        "r5-r": "x",
        "last_key": "²",
    }
    odd |= {
        "s0-equations": "y = 1",
        "s0-table": "\0",
        "actions": "rename:q1:q1 remove:s0 x ::: separate:q1",
        "save": "",
    }
    assert signed_in(technician).post("/budgets/new/", odd).status_code == 200


def test_a_gauges_procedure_is_offered_its_unit_and_its_place_in_the_range(signed_in, technician):
    editor = Editor(signed_in(technician), query="?procedure").change(title="Gauge", equations="E = p - p_s")
    error, shown, true = map(editor.id_of, ("E", "p", "p_s"))
    typed = {f"{shown}-value": "5.02", f"{shown}-unit": "bar", f"{shown}-source": "read"}
    typed |= {f"{true}-value": "5", f"{true}-unit": "bar", f"{true}-source": "read_on_reference"}
    editor.change({**typed, f"{true}-description": "Pressure balance"}, actions="tolerance")
    editor.change({f"{editor.id_of('MPE')}-value": "0.05"})
    assert editor.faults == {f"{error}-result_unit": "Give the unit of E."}

    offers = editor.page.xpath("//*[starts-with(@data-action, 'unit') or starts-with(@data-action, 'level')]")
    editor.change(actions=" ".join(offer.get("data-action") for offer in offers))
    assert editor.save().status_code == 302
    document = BudgetVersion.objects.get().document
    assert (document["outputs"]["E"]["unit"], document["inputs"]["MPE"]["unit"]) == ("bar", "bar")
    assert document["calibration"]["level"] == "p_s"
    assert document["calibration"]["references"]["p_s"]["label"] == "Pressure balance"
