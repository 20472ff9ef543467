"""The exact hull with fuzzy coefficients: which end of each parameter gives a bound, and why."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from fsle.exact.scalar import Scalar
from fsle.methods.parametric.evidence import (
    AT_LOWER,
    AT_UPPER,
    FREE,
    IDLE,
    Case,
    Corners,
    Extreme,
    Point,
)
from fsle.methods.parametric.theory.parametric_matrix import Parameter, parameters
from fsle.records.answer import Answer
from fsle.records.problem import FuzzyTerm
from fsle.render.document import (
    EQUALS,
    Block,
    Glyph,
    Heading,
    Math,
    Name,
    Table,
    Words,
    advice,
    glyph,
    indexed,
    note,
    say,
)
from fsle.render.graphs.figures import Figure, shapes_of
from fsle.render.report import outcomes
from fsle.render.report.derivation import MOST_LISTED
from fsle.render.report.sentences import amount, listing
from fsle.symbolic.expression import LEVEL

MOST_NAMED = 30
_ENDS = {AT_LOWER: "lower", AT_UPPER: "upper"}


def _subject(answer: Answer) -> str:
    return "output" if answer.question.outputs else "unknown"


def verdict(answer: Answer, evidence: Corners) -> Words:
    return [
        f"Hull: the exact range of each {_subject(answer)} at each level, over all values of the "
        "fuzzy data. It is not a solution of the fuzzy system."
    ]


def outcome(answer: Answer, evidence: Corners, *, brief: bool) -> list[Block]:
    return outcomes.numbers(answer.names, answer.x, brief=brief)


def figure(answer: Answer, evidence: Corners) -> Figure:
    return Figure("Hull (not a solution)", shapes_of(answer.names, answer.x), answer.problem.level)


def _labels(found: Sequence[Parameter]) -> list[Math]:
    """A second fuzzy term in one place gets a prime."""
    labels: list[Math] = []
    seen: Counter[tuple[str, str]] = Counter()
    for symbol, _, origin in found:
        if isinstance(origin, FuzzyTerm):
            letter, place = "d" if origin.on_right else "a", f"{origin.row + 1},{origin.column + 1}"
            letter, seen[letter, place] = (
                letter + "'" * seen[letter, place],
                seen[letter, place] + 1,
            )
            labels.append([Glyph(f"{letter}[{place}]", f"{letter}_{{{place}}}")])
        else:
            labels.append([symbol if origin is None else indexed("w", origin)])
    return labels


def _quantities(answer: Answer, found: Sequence[Parameter]) -> list[Block]:
    text = (
        "At each level, each uncertain quantity takes any value in its cut, whatever the others "
        "do. Together they fill a box, and the hull is the range of the crisp solution over it. "
        "The boxes are nested, and so are the ranges."
    )
    if answer.problem.shared:
        text += " A parameter has the same value wherever it stands."
    words: Words = note(text).words
    sides = {p.origin.on_right for p in found if isinstance(p.origin, FuzzyTerm)}
    for on_right in sorted(sides):
        letter, side = ("d", "right") if on_right else ("a", "left")
        entry: Math = [Glyph(f"{letter}[i,j]", f"{letter}_{{i,j}}")]
        rest = f" is the fuzzy coefficient of unknown $j$ on the {side} of equation $i$."
        words += [" Below, ", entry, *note(rest).words]
    if answer.problem.offsets:
        words += note(" The constants on the left are subtracted from $w$.").words
    blocks: list[Block] = [Heading("The box"), say(*words)]
    if answer.question.outputs:
        weights = answer.question.combinations(answer.problem)
        blocks += [
            note("The outputs are $C x$, with one row for each."),
            Table(glyph("C"), weights),
        ]
    return blocks


def _regularity(tree: Case) -> list[Block]:
    count = len(tree.leaves())
    if count > 1:
        why = (
            "The determinant is monotone in each quantity that enters the matrix with rank one. "
            f"That leaves {count} corners and faces of the box, and it has one sign on them all."
        )
    elif any(case.by_formula for case in tree.walk()):
        why = "The determinant, as a formula in the parameters, has no zero in the box."
    else:
        why = "An enclosure shows that the changes in the box are too small to make it singular."
    return [
        Heading("The matrix"),
        note(f"It has an inverse at $z = 0$, and so at all levels. {why}"),
    ]


def _names(labels: Sequence[Math], places: Sequence[int]) -> Words:
    items: list[Words] = [[labels[k]] for k in places[:MOST_NAMED]]
    return listing(items + [[f"{len(places) - MOST_NAMED} more"]] * (len(places) > MOST_NAMED))


def _monotone(labels: Sequence[Math], settled: dict[int, str], side: str) -> Words:
    words: Words = []
    for letter, end in _ENDS.items():
        if places := [k for k, own in settled.items() if own == letter]:
            verb = "rises" if end == side else "falls"
            ends = f"their {end} ends" if len(places) > 1 else f"its {end} end"
            words += [f" The value {verb} with ", *_names(labels, places), f": take {ends}."]
    if places := [k for k, own in settled.items() if own == IDLE]:
        words += [" It does not depend on ", *_names(labels, places), "."]
    return words


def _place(labels: Sequence[Math], point: Point, places: Sequence[int]) -> Words:
    parts: list[Words] = []
    for letters, end in ((AT_LOWER + IDLE, "lower"), (AT_UPPER, "upper")):
        if own := [k for k in places if point.face[k] in letters]:
            parts.append([f"the {end} end{'s' * (len(own) > 1)} of ", *_names(labels, own)])
    if point.inner is not None:
        value: Math = [*labels[point.face.index(FREE)], EQUALS, point.inner]
        parts.append([value, ", where the slope is zero"])
    return listing(parts, ", and ")


def _bound(labels: Sequence[Math], name: str, side: str, extreme: Extreme) -> Block:
    letters = [set(column) for column in zip(*extreme.tree.leaves(), strict=True)]
    settled = {k: min(own) for k, own in enumerate(letters) if len(own) == 1 and FREE not in own}
    words: Words = ["For ", [Name(name, side)], ":", *_monotone(labels, settled, side)]
    if not (places := [k for k in range(len(labels)) if k not in settled]):
        return say(*words)
    words += [" The slope in ", *_names(labels, places), " may have either sign, so the values "]
    words.append(f"are compared. The {'least' if side == 'lower' else 'greatest'} is at ")
    runs = [list(run)[-1] for _, run in groupby(extreme.reaches, key=lambda reach: reach.point)]
    for reach in runs[:-1]:
        words += [*_place(labels, reach.point, places), *_up_to(reach.end), "; then at "]
    return say(*words, *_place(labels, runs[-1].point, places), ".")


def _up_to(level: Scalar) -> Words:
    *about, value = amount(level)
    return [", up to ", *about, [LEVEL, EQUALS, *value]]


def steps(answer: Answer, evidence: Corners) -> list[Block]:
    labels = _labels(found := parameters(answer.problem))
    method = note(
        "The solution is monotone in a quantity that enters with rank one, as an entry, a spring "
        "or a bar does, so its extremes lie at the ends of that cut. Each sign of a slope below is "
        "proved over all the values that the signs before it leave. Where it is not, both ends are "
        "tried, as in Rohn (1989); for a parameter of higher rank, so is each zero of the slope. "
        "Solving with those values gives the bound."
    )
    blocks = [*_quantities(answer, found), *_regularity(evidence.regular)]
    blocks += [Heading("The ends that give each bound"), method]
    for name, pair in zip(answer.names[:MOST_LISTED], evidence.extremes, strict=False):
        blocks += [_bound(labels, name, *row) for row in zip(_ENDS.values(), pair, strict=True)]
    if (count := len(answer.x)) > MOST_LISTED:
        blocks.append(say(f"These are the first {MOST_LISTED} of {count} {_subject(answer)}s."))
        blocks.append(advice("The JSON has them all."))
    return blocks
