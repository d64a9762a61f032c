"""The list from which procedures are chosen: folded by field, with a search."""

from typing import Any

from django import forms

_MOST_UNFOLDED = 8


class ProcedureList(forms.RadioSelect):
    """For choices that are grouped, as by `offer.by_field`. A group is open if it has a chosen procedure."""

    template_name = "budgets/_procedure_list.html"

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        groups = context["widget"]["optgroups"]
        is_short = sum(len(options) for _heading, options, _index in groups) <= _MOST_UNFOLDED
        context["groups"] = [
            (heading, options, is_short or any(option["selected"] for option in options))
            for heading, options, _index in groups
        ]
        return context


class ProcedureTicks(ProcedureList, forms.CheckboxSelectMultiple):
    """The same list, for any number of procedures."""
