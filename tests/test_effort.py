import pytest
import sympy as sp

from fsle.effort import Budget
from fsle.symbolic.expression import Unsettled


def test_a_budget_can_be_spent_in_full_and_then_counts_its_payments():
    with Budget(10, "searching", "stopped after {} cases") as budget:
        budget.spend(4)
        budget.spend(6)
        with pytest.raises(Unsettled) as caught:
            budget.spend(0.5)
    assert (caught.value.reason, caught.value.subject) == ("stopped after {} cases", 2)


def test_a_budget_names_the_task_on_which_it_ran_out():
    with Budget(1e6, "bounding", "the first task", ticks=100) as budget:
        budget.reason, budget.subject = "the range of {}", sp.Symbol("x")
        with pytest.raises(Unsettled) as caught:
            budget.spend(2e6)
    assert (caught.value.reason, caught.value.subject) == ("the range of {}", sp.Symbol("x"))
