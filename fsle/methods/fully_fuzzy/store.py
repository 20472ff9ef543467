"""Cuts, and the proofs that a list of them is complete."""

from itertools import pairwise
from typing import Any

from fsle.exact.scalar import sign
from fsle.methods.fully_fuzzy.theory.completeness import Census
from fsle.methods.fully_fuzzy.theory.cones import Leaf, Split, Tree
from fsle.methods.fully_fuzzy.theory.contraction import Contraction
from fsle.methods.fully_fuzzy.theory.interval_system import Chain, Cut, Levels, cut_of
from fsle.records.problem import Problem
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field
from fsle.stored.writing import TextWriter

MOST_LEVELS = 1000


def write_cut(cut: Cut, out: TextWriter) -> list[Any]:
    return list(map(out.vector, cut))


def read_cut(field: Field, values: TextReader, problem: Problem) -> Cut:
    intervals = field.items(len(problem.unknowns))
    return cut_of([end for interval in intervals for end in values.vector(interval, 2)])


def write_chain(chain: Chain, out: TextWriter) -> list[Any]:
    return [write_cut(cut, out) for cut in chain]


def read_chain(field: Field, values: TextReader, problem: Problem, length: int) -> Chain:
    return tuple(read_cut(cut, values, problem) for cut in field.items(length))


def read_levels(field: Field, values: TextReader) -> Levels:
    if not 0 < len(field.items()) <= MOST_LEVELS:
        raise field.error(f"it must have from 1 to {MOST_LEVELS} levels")
    levels = tuple(map(values.level, field.items()))
    with field.blamed():
        if any(sign(b - a) <= 0 for a, b in pairwise(levels)):
            raise field.error("its levels must ascend")
    return levels


def write_census(census: Census | None, out: TextWriter) -> dict[str, Any]:
    if census is None:
        return {}
    if isinstance(census, Contraction):
        return {"contraction": {"rows": list(census.rows), "weights": out.vector(census.weights)}}
    nodes = [n._asdict() if isinstance(n, Split) else out.vector(n.weights) for n in census.nodes]
    return {"tree": {"levels": out.vector(census.levels), "nodes": nodes}}


def read_contraction(field: Field, values: TextReader, problem: Problem) -> Contraction:
    height, width = len(problem.rhs), len(problem.unknowns)
    rows = tuple(row.below(height) for row in field.get("rows").items(width))
    return Contraction(rows, values.vector(field.get("weights"), width))


def read_tree(field: Field, values: TextReader, problem: Problem) -> Tree:
    levels, width = read_levels(field.get("levels"), values), len(problem.unknowns)
    rows = 2 * len(problem.rhs) * len(levels) + 2 * width * (len(levels) - 1)
    most_rays = 4 + 2 * len(problem.fuzzy)

    def node(own: Field) -> Split | Leaf:
        if isinstance(own.raw, list):
            return Leaf(values.vector(own, rows))
        return Split(own.get("slot").below(width * len(levels)), own.get("ray").below(most_rays))

    return Tree(levels, tuple(map(node, field.get("nodes").items())))


def read_census(record: Field, values: TextReader, problem: Problem) -> Census | None:
    tree, contraction = record.get("tree"), record.get("contraction")
    if contraction.raw is None:
        return None if tree.raw is None else read_tree(tree, values, problem)
    if tree.raw is not None:
        raise tree.error("it cannot stand beside a contraction")
    return read_contraction(contraction, values, problem)
