"""The cases of a hull with fuzzy coefficients. docs/json.md describes the fields."""

import re
from typing import Any

from flint import fmpq

from fsle.methods.parametric.evidence import (
    DEEPEST_CASE,
    Case,
    Corners,
    Extreme,
    Face,
    Point,
    Reach,
)
from fsle.methods.parametric.theory.parametric_matrix import parameters
from fsle.records.problem import Problem
from fsle.records.question import Question
from fsle.stored.codec import TextReader
from fsle.stored.fields import Field, filled
from fsle.stored.writing import TextWriter

_SIDES = ("lower", "upper")


def _write_case(case: Case, out: TextWriter) -> Any:
    more = filled(
        level=case.level and out.scalar(case.level),
        by_formula=case.by_formula,
        cases=[_write_case(smaller, out) for smaller in case.cases],
    )
    return {"face": case.face} | more if more else case.face


def _write_reach(reach: Reach, out: TextWriter) -> dict[str, Any]:
    (face, inner), end = reach.point, out.scalar(reach.end)
    lemmas = [{"of": out.expression(f), "by": out.rule(rule)} for f, rule in reach.lemmas]
    place = {} if inner is None else {"inner": out.expression(inner)}
    return {"end": end, "face": face} | place | filled(lemmas=lemmas)


def _write_extreme(extreme: Extreme, out: TextWriter) -> dict[str, Any]:
    reaches = [_write_reach(reach, out) for reach in extreme.reaches]
    return {"tree": _write_case(extreme.tree, out), "reaches": reaches}


def write(evidence: Corners, out: TextWriter) -> dict[str, Any]:
    extremes = [
        {side: _write_extreme(extreme, out) for side, extreme in zip(_SIDES, pair, strict=True)}
        for pair in evidence.extremes
    ]
    return {"regular": _write_case(evidence.regular, out), "extremes": extremes}


class _Reader:
    def __init__(self, values: TextReader, size: int):
        self._values, self._size = values, size

    def _face(self, field: Field) -> Face:
        if len(face := field.of(str)) != self._size or not re.fullmatch("[lu0.]*", face):
            raise field.error(f"it must have one of l, u, 0 and . for each of {self._size} places")
        return face

    def case(self, field: Field, depth: int = 0) -> Case:
        if not isinstance(field.raw, dict):
            return Case(self._face(field))
        if depth > DEEPEST_CASE:
            raise field.error("the cases are nested too deeply")
        written = field.get("level")
        level = None if written.raw is None else self._values.level(written)
        if not isinstance(level, fmpq | None):
            raise written.error("it must be rational")
        cases = tuple(self.case(smaller, depth + 1) for smaller in field.listed("cases"))
        by_formula = field.get("by_formula", False).of(bool)
        return Case(self._face(field.get("face")), cases, level, by_formula)

    def _reach(self, field: Field) -> Reach:
        values, written = self._values, field.get("inner")
        inner = None if written.raw is None else values.expression(written)
        point = Point(self._face(field.get("face")), inner)
        if point.face.count(".") != (inner is not None):
            raise written.error("it belongs to a face with one free parameter")
        rows = field.listed("lemmas")
        lemmas = ((values.expression(row.get("of")), values.rule(row.get("by"))) for row in rows)
        return Reach(values.level(field.get("end")), point, tuple(lemmas))

    def extreme(self, field: Field) -> Extreme:
        if not (reaches := field.get("reaches").items()):
            raise field.get("reaches").error("it is empty")
        return Extreme(self.case(field.get("tree")), tuple(map(self._reach, reaches)))


def read(record: Field, values: TextReader, problem: Problem, question: Question) -> Corners:
    with record.blamed():
        reader = _Reader(values, len(parameters(problem)))
    extremes = tuple(
        (reader.extreme(pair.get("lower")), reader.extreme(pair.get("upper")))
        for pair in record.get("extremes").items(len(question.names(problem)))
    )
    return Corners(reader.case(record.get("regular")), extremes)
