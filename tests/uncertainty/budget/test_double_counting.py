from tests.uncertainty.budgets import budget, given, warnings_of


def test_a_drift_beside_a_references_own_is_pointed_out():
    drift = given(0, half_width=0.1, label="Drift of the standard")
    recorded = given(1, half_width=0.1, reference="Weight")
    assert "counts twice: remove it from d" in warnings_of(budget("y = m + d", {"m": recorded, "d": drift}))
    assert not warnings_of(budget("y = m + d", {"m": given(1, 0.1), "d": drift}))
    assert not warnings_of(budget("y = m + d", {"m": recorded, "d": given(0, 0.1)}))
