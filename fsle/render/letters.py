"""No letter stands for two things: fsle's own letters give way to the user's names."""

import re
from collections.abc import Iterable, Sequence

from fsle.grammar.identifiers import GREEK, key
from fsle.render.document import Atom, Block, Glyph, Table, Vector
from fsle.render.notation import changed, maths

# A letter on its own: not part of a word or a command, and not the T of a transpose.
_LETTER = re.compile(r"(?<![A-Za-z\\])(?!(?<=\^)T|(?<=\^\{)T|(?<=sf\{)T)[A-Za-z](?![A-Za-z])")
_SMALL = "uvyhcfmtsrpqgdbaw" + "ξηρστφψχθμ"
_CAPITAL = "MNPQRUVWKGHDFL" + "ΓΘΛΞΦΨΩ"


def letter_of(name: str) -> str:
    """`d`, `d1` and `d_max` all take the letter d."""
    return re.split(r"[\d_']", key(name))[0]


def _vector_letter(unknowns: Sequence[str]) -> str | None:
    """The vector of `u1`, `u2`, ... is `u`, and so is that of the one unknown `u`."""
    stem = letter_of(unknowns[0])
    is_numbered = all(key(name) == f"{stem}{j + 1}" for j, name in enumerate(unknowns))
    is_alone = list(map(key, unknowns)) == [stem]
    return stem if (is_numbered or is_alone) and _LETTER.fullmatch(stem) else None


def _changes(own: set[str], unknowns: Sequence[str], others: Iterable[str]) -> dict[str, str]:
    taken = set(map(letter_of, others))
    changes = {}
    if (vector := _vector_letter(unknowns)) and vector not in taken:
        changes["x"] = vector
    taken |= set(map(letter_of, unknowns))
    spare = [c for c in _SMALL + _CAPITAL if c not in own and letter_of(c) not in taken]
    for letter in sorted((own & taken) - changes.keys()):
        changes[letter] = next((c for c in spare if c.isupper() == letter.isupper()), letter)
        spare = [c for c in spare if c != changes[letter]]
    return changes


def _latex(letter: str) -> str:
    return f"{{\\{GREEK[letter]}}}" if letter in GREEK else letter


def relettered(blocks: list[Block], unknowns: Sequence[str], others: Iterable[str]) -> list[Block]:
    """`others` are the names of the level, the parameters and the outputs."""
    atoms = (atom for block in blocks for math in maths(block) for atom in math)
    own = {c for atom in atoms if isinstance(atom, Glyph) for c in _LETTER.findall(atom.latex)}
    if not own:
        return blocks
    changes = _changes(own, unknowns, others)

    def glyph(old: Glyph) -> Glyph:
        text = _LETTER.sub(lambda found: changes.get(found[0], found[0]), old.text)
        latex = _LETTER.sub(lambda found: _latex(changes.get(found[0], found[0])), old.latex)
        return old if (text, latex) == old else Glyph(text, latex)

    def atom(old: Atom) -> Atom:
        return glyph(old) if isinstance(old, Glyph) else old

    def block(old: Block) -> Block:
        if isinstance(old, Table | Vector):
            return old._replace(label=glyph(old.label))
        return changed(old, lambda math: list(map(atom, math)))

    return list(map(block, blocks))
