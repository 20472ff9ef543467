"""The commands and environments of LaTeX that fsle reads, by what they do."""

import re

SIGNS = {
    **dict.fromkeys(["cdot", "times", "otimes", "odot", "ast"], "*"),
    **dict.fromkeys(["le", "leq", "leqslant"], "<="),
    **dict.fromkeys(["ge", "geq", "geqslant"], ">="),
    **dict.fromkeys(["ne", "neq"], "!="),
    **dict.fromkeys(["lvert", "rvert", "vert"], "|"),
    **dict.fromkeys(["{", "lbrace"], "{"),
    **dict.fromkeys(["}", "rbrace"], "}"),
    "coloneqq": "=",
    "in": "∈",
    "pm": "±",
    "%": "%",
    "sim": "~",
    "langle": "⟨",
    "rangle": "⟩",
    "oplus": "+",
    "div": "/",
    "lbrack": "[",
    "rbrack": "]",
    "lparen": "(",
    "rparen": ")",
}
TRANSPOSES = frozenset({"top", "intercal"})
FRACTIONS = frozenset({"frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"})
_FONTS = (
    "mathbf boldsymbol bm pmb bold mathrm mathit mathsf mathtt mathcal mathscr mathbb mathfrak "
    "mathnormal symbf operatorname text textbf textit textrm textsf texttt textnormal emph mbox"
)
FONTS = frozenset(_FONTS.split())
# The mark that each accent draws. A tilde has none, since it only says that a name is fuzzy.
ACCENTS = {
    **dict.fromkeys(["tilde", "widetilde"], ""),
    **dict.fromkeys(["hat", "widehat"], "hat"),
    **dict.fromkeys(["bar", "overline"], "bar"),
    **dict.fromkeys(["vec", "overrightarrow"], "arrow"),
    **dict.fromkeys(["underline", "underbar"], "line below"),
    **{mark: mark for mark in ("check", "breve", "acute", "grave", "mathring", "dot", "ddot")},
}
CONNECTIVES = frozenset({"and", "where", "with", "forall"})

_WITHOUT_EFFECT = (
    "q?quad|(?:display|text|script)style|nonumber|notag|hfill|allowbreak|noindent|forall|hline"
    "|rm|bf|it|sf|cal|boldmath|enspace|thinspace|(?:small|med|big)skip|small|centering|limits"
    "|math(?:open|close|bin)|boxed|ensuremath"
    "|numberthis|donumber|IEEEeqnarraynumspace"
)
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*+\})*+\}"
SKIPPED = re.compile(
    rf"\\(?:[,;:!> \n]|(?:{_WITHOUT_EFFECT})(?![a-zA-Z]))|~|:(?==)"
    rf"|\\l?eqno\s*(?:\([\w.']*\)|{GROUP})|\\IEEE(?:no|yes)(?:sub)?number\*?"
    r"|\\(?:displaybreak|allowdisplaybreaks)(?:\[[0-4]\])?"
    rf"|\\(?:set|addto)counter\s*{GROUP}\s*{GROUP}|\\(?:(?:ref)?stepcounter|raisetag)\s*{GROUP}"
    rf"|\\(?:label|tag|[hv]space|[hv]?phantom|color|textcolor)\*?\s*{GROUP}"
    rf"|\\(?:renewcommand|setlength)\s*(?:{GROUP}|\\[a-zA-Z]+)\s*{GROUP}(?<=[0-9.tmxn]\}})"
    r"|\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\s*(?:\.|(?:\\\{|\\lbrace)(?=[\s{]*\\begin))?"
    r"|\\(?:text|mbox|textrm)\s*\{\s*(?:if|for|when|)\s*\}"
)

# Environments. Those that start mathematics are displays; wrappers may also hold prose.
_DISPLAYS = (
    "equation align flalign alignat xalignat xxalignat eqnarray IEEEeqnarray gather multline "
    "displaymath math dmath empheq numcases subnumcases"
)
DISPLAYS = frozenset(_DISPLAYS.split())
WRAPPERS = frozenset({"document", "subequations", "flushleft", "center"})
MATRICES = frozenset(f"{ends}{size}matrix" for ends in "pbB" for size in ("", "small"))
GRIDS = frozenset({"array", "matrix", "smallmatrix"})  # matrices, unless they hold relations
CASES = frozenset({"array", "cases", "dcases"})  # pieces of a bound, if they stand in brackets
MULTILINES = frozenset({"multline", "multlined"})
INNER = (
    MATRICES | GRIDS | CASES | {"rcases", "aligned", "alignedat", "gathered", "split", "multlined"}
)
WITH_ARGUMENT = frozenset(
    {"array", "IEEEeqnarray", "empheq", "numcases", "subnumcases"}
    | {name for name in DISPLAYS | INNER if name.endswith("at")}
)

DECLARATION = re.compile(
    r"% ?((?:unknowns|level|parameters): [^\r\n]*|\w+ (?:[<>]=?|!=) 0(?=\s|$))"
)
COMMENT = re.compile(r"[%#][^\r\n]*")
DELIMITER = re.compile(r"\$\$?|\\[\[\]()]")
RELATION = re.compile(r"[=<>≤≥]|\\(?:[lgn]eq?|[lg]eqslant|in|sim|coloneqq)(?![a-zA-Z])")
_ORDER = r"(?:[<>]=?|[≤≥]|\\[lg]eq?(?:slant)?(?![a-zA-Z]))"
_COMPOUND = r"[\w})\]][\s&]*[-+]"
# A sum between two bounds, or in an interval, is an equation although it has no "=".
RANGE = re.compile(
    rf"{_ORDER}[^,<>=]{{0,200}}?{_COMPOUND}[^<>=]{{1,200}}?{_ORDER}"
    rf"|{_COMPOUND}[^<>=]{{1,200}}?(?:∈|\\in(?![a-zA-Z]))[\s&]*(?:\\left)?\["
)


def is_latex(text: str) -> bool:
    """Tell whether a backslash, a dollar or `{,}` stands outside comments and quoted names."""
    matches = re.finditer(
        r'#[^\r\n]*|^%[^\r\n]*|"(?:[^"\\\n]|\\.)*"|([\\$]|\{,\})', text, re.MULTILINE
    )
    return any(match[1] for match in matches)
