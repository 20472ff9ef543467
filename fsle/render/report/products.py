"""What the reports on systems with fuzzy coefficients share: the products, and the search."""

from collections.abc import Sequence

from fsle.exact.scalar import expression
from fsle.methods.fully_fuzzy.theory.completeness import Census
from fsle.methods.fully_fuzzy.theory.cones import Leaf, Tree
from fsle.methods.fully_fuzzy.theory.contraction import Contraction, centres
from fsle.methods.fully_fuzzy.theory.interval_system import (
    Cut,
    Interval,
    IntervalSystem,
    Levels,
    is_straight,
)
from fsle.records.answer import Answer
from fsle.render.document import (
    Block,
    Equations,
    Glyph,
    Heading,
    Math,
    Name,
    Table,
    Words,
    advice,
    glyph,
    note,
    say,
)
from fsle.render.report import derivation, outcomes
from fsle.render.report.sentences import at, listing
from fsle.symbolic.expression import ZERO

_DEFINITIONS = {
    "exact": (
        "The exact product of a coefficient and an unknown has, at each level, the least and the "
        "greatest product of their ends. It is that of the extension principle."
    ),
    "secant": (
        "The secant product of two trapezoids has the least and the greatest product of their ends "
        "at $z = 0$ and at $z = 1$, and is straight between. It is also called the standard "
        "approximation."
    ),
    "tangent": (
        "Each bound of the tangent product of a coefficient $a$ and an unknown $x$ is "
        "$a' x + x' a - a' x'$, taken with the ends $a'$ and $x'$ that give that bound at $z = 1$; "
        "of tied ends, with the outermost. It is also called the LR product or the cross product."
    ),
}
_CONES = (
    "At one level the equations are those of intervals. Rays cut the half-plane "
    "$lower(x) <= upper(x)$ of each unknown into cones, on which every product is linear. So a "
    "choice of cones is a linear programme, and so is a choice of runs of neighbouring cones."
)
_CONTRACTION = (
    "Each coefficient lies within a radius of a centre, which is 0 if zero is inside it. Let $R$ "
    "hold the radii, let $M$ and $W$ be the matrices of the centres for the sums and the widths "
    "of the bounds, and let $G$ have the greater entries of $|M^-1|$ and $|W^-1|$. The distances "
    "$q$ between two interval solutions obey $q <= G R q$. As $G R v < v$ for this $v > 0$, they "
    "are zero: each level has one solution at most."
)
_COUNTS = {
    None: "this fuzzy solution; whether it has others is not known",
    1: "exactly one fuzzy solution",
    float("inf"): "infinitely many fuzzy solutions; this is one of them",
}


def under(answer: Answer) -> str:
    return f"with the {answer.question.product} product, "


def title(answer: Answer, opening: str, rest: str = "") -> str:
    return f"{opening} with the {answer.question.product} product{rest and ': '}{rest}"


def solved(answer: Answer) -> Words:
    count = answer.evidence.count(answer)
    how_many = _COUNTS.get(count, f"exactly {count} fuzzy solutions")
    return ["Solved: ", under(answer), f"the system has {how_many}."]


def solutions(answer: Answer, *, brief: bool) -> list[Block]:
    """All of them where they are finitely many, and otherwise `x`."""
    if answer.evidence.count(answer) in _COUNTS:
        return outcomes.numbers(answer.names, answer.x, brief=brief)
    every = answer.evidence.solutions(answer)
    shown = every[: outcomes.MOST_IN_SUMMARY if brief else None]
    blocks: list[Block] = []
    for number, x in enumerate(shown, 1):
        blocks += [say(f"Solution {number}:"), *outcomes.numbers(answer.names, x, brief=brief)]
    return blocks + [say(f"These are the first {len(shown)} solutions.")] * (shown != every)


def solution_title(answer: Answer) -> str:
    return title(answer, "Solution" if answer.unique else "One solution")


def ways_out(answer: Answer) -> list[Block]:
    blocks = outcomes.ways_out(answer)
    if answer.question.product == "exact" and all(map(is_straight, answer.problem.given)):
        papers = say(
            "For triangular and trapezoidal data, most papers mean the secant or the tangent "
            "product, with which there may be a solution."
        )
        choose = advice('Choose one with product="secant" or product="tangent", or --product.')
        blocks = [papers, choose, *blocks]
    return blocks


def method(answer: Answer) -> list[Block]:
    return [Heading("The method"), note(_DEFINITIONS[answer.question.product])]


def at_levels(levels: Levels) -> Words:
    return listing([[at(expression(level))] for level in levels])


def _interval(interval: Interval) -> Math:
    lower, upper = map(expression, interval)
    return [Glyph("[", r"\left["), lower, glyph(", "), upper, Glyph("]", r"\right]")]


def intervals(names: Sequence[str], cut: Cut) -> list[Block]:
    shown = list(zip(names, cut, strict=True))[: derivation.MOST_LISTED]
    blocks: list[Block] = [Equations([([Name(name, "plain")], _interval(x)) for name, x in shown])]
    return blocks + [say(f"These are the first {len(shown)} of {len(cut)}.")] * (
        len(shown) < len(cut)
    )


def _tree(tree: Tree, count: int) -> list[Block]:
    cases = sum(isinstance(node, Leaf) for node in tree.nodes)
    cover = (
        "One such programme covers" if cases == 1 else f"Together, {cases} such programmes cover"
    )
    each = "it" if cases == 1 else "each"
    shown = "has no point (a Farkas vector)"
    if count:
        shown = "has no point, or none but " + (
            "the solution" if count == 1 else "a listed solution"
        )
    covered = say(
        f"{cover} all {'nested ' * (len(tree.levels) > 1)}intervals at ",
        *at_levels(tree.levels),
        f". For {each}, weights on its rows show that it {shown}.",
    )
    return [note(_CONES), covered, advice("The JSON form has all the cases and their weights.")]


def _contraction(answer: Answer, proof: Contraction, levels: Levels) -> list[Block]:
    problem = answer.problem
    where: Words = ["Take the coefficients at ", *at_levels(levels[:1])]
    if len(proof.rows) < len(problem.rhs):
        where += [", in the equations ", *listing([[str(i + 1)] for i in proof.rows])]
    matrices = centres(IntervalSystem(problem, levels[0]))
    parts = (matrix.part(proof.rows, range(matrix.width)) for matrix in matrices)
    tables = map(Table, map(glyph, "MWR"), parts)
    opening = say(*where, ". ", *note(_CONTRACTION).words)
    return [opening, *tables, *derivation.vector("v", proof.weights)]


def census(answer: Answer, proof: Census, count: int, levels: Levels = (ZERO,)) -> list[Block]:
    """Why there are just `count` nested interval solutions at the levels."""
    return _tree(proof, count) if isinstance(proof, Tree) else _contraction(answer, proof, levels)
