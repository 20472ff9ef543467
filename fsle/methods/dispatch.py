"""Choose the method that answers a question."""

from functools import partial

from fsle.errors import InputError
from fsle.grammar.source import quote
from fsle.methods import forecast
from fsle.methods.crisp.evidence import Faults
from fsle.methods.crisp.find import classical as mikaeilvand
from fsle.methods.crisp.find import general
from fsle.methods.crisp.find.verdict import with_special_values
from fsle.methods.enclosure import find as enclosed
from fsle.methods.hull import find as inverse
from fsle.methods.nearest import find as fit
from fsle.records.answer import Answer, Status
from fsle.records.kinds.doubt import Doubt
from fsle.records.problem import Problem
from fsle.records.question import SOLVE, Question
from fsle.render.report.sentences import undefined_text
from fsle.solvers.classical import ezzati, friedman
from fsle.solvers.confirmation import confirmed
from fsle.solvers.crisp import CrispSolver, Singular
from fsle.solvers.enclosed.refusal import refusal
from fsle.symbolic.expression import Undefined, Unsettled

_CLASSICAL = {
    "auto": mikaeilvand.solve,
    "mikaeilvand": mikaeilvand.solve,
    "ezzati": ezzati.solve,
    "friedman": friedman.solve,
}


def answer(problem: Problem, question: Question, effort: int, method: str = "auto") -> Answer:
    """Work that gives up becomes an undecided answer."""
    try:
        if question.name == "hull":
            return confirmed(_hull(problem, question, effort))
        if question.name == "nearest":
            return _nearest(problem, question, effort)
        return confirmed(_solution(problem, question, method, effort))
    except Unsettled as error:
        if method == "auto":
            method = "general" if question.name == "solve" else question.name
        return Answer(problem, question, method, Status.UNDECIDED, Doubt.of(error))
    except Undefined as error:
        raise InputError(undefined_text(error, problem.level)) from None


def _solution(problem: Problem, question: Question, method: str, effort: int) -> Answer:
    if problem.shared:
        raise InputError(
            f"{quote(problem.shared[0].symbol.name)} is one uncertain quantity in several places, "
            "which fuzzy arithmetic cannot express; hull gives the range of each unknown"
        )
    if problem.fuzzy:
        if method != "auto":
            raise InputError(f"the method {method} needs a crisp matrix; leave out the method")
        from fsle.methods.fully_fuzzy.find import dispatch as products

        solve_crisp = partial(_crisp_solution, method="auto", effort=effort)
        return products.solve(problem, question, effort, solve_crisp)
    forecast.warn_of_rounding(problem, question)
    if method == "auto" and (refused := refusal(problem, question, effort)):
        return refused
    forecast.declare_cost(problem, question)
    return _crisp_solution(problem, method, effort)


def _crisp_solution(problem: Problem, method: str, effort: int) -> Answer:
    crisp = CrispSolver()
    try:
        found = _CLASSICAL[method](problem, crisp, effort)
    except Singular:
        if method != "auto":
            raise InputError(
                f"the method {method} needs a square system in which A and |A| are invertible; "
                'use method="auto" (the default), which decides any system'
            ) from None
        found = general.solve(problem, crisp, effort)
    if isinstance(found.evidence, Faults) and found.conditions:
        solve = partial(_crisp_solution, method="auto", effort=effort)
        return with_special_values(found, found.evidence, solve, effort)
    return found


def _hull(problem: Problem, question: Question, effort: int) -> Answer:
    height, width = len(problem.rhs), len(problem.unknowns)
    others = "solve decides any system"
    if problem.is_crisp and not problem.parameters:
        others += ", and nearest finds the best fit"
    advice = "" if problem.shared else f"; {others}"
    if height != width:
        raise InputError(f"the hull needs a square matrix, and this is {height} x {width}{advice}")
    forecast.warn_of_rounding(problem, question)
    try:
        if question.tolerance:
            return enclosed.hull(problem, question, effort)
        if not problem.is_crisp:
            from fsle.solvers.hull import coefficients  # it imports NumPy

            return coefficients.hull(problem, question, effort)
        forecast.declare_cost(problem, question)
        return inverse.hull(problem, question, effort)
    except Singular:
        cause = "the hull needs a matrix with an inverse, and this one is singular"
        raise InputError(cause + advice) from None


def _nearest(problem: Problem, question: Question, effort: int) -> Answer:
    if not problem.is_crisp:
        others = "hull" if problem.shared else "solve or hull"
        raise InputError(f"nearest needs a crisp matrix; for fuzzy coefficients, use {others}")
    if problem.parameters:
        name = min(symbol.name for symbol in problem.parameters)
        raise InputError(f"nearest needs numbers; give a value for {quote(name)}")
    return fit.nearest(problem, question, effort, partial(answer, problem, SOLVE, effort))
