"""The LaTeX commands that the lexer knows, by what it does with them."""

from symlib.expressions.parsing.tokens import Gap


def _words(text: str, prefix: str = "") -> frozenset[str]:
    return frozenset(prefix + word for word in text.split())


def _table(groups: dict[str, str]) -> dict[str, str]:
    return {f"\\{name}": meaning for meaning, names in groups.items() for name in names.split()}


_STRUCTURES = (
    "sqrt surd sum prod int iint iiint lim partial over choose substack in "
    "lfloor rfloor lceil rceil lvert rvert { }"
)
SIGNS = _table(
    {
        "*": "cdot times ast cdotp",
        "/": "div slash",
        "<": "lt",
        ">": "gt",
        "<=": "le leq leqslant leqq",
        ">=": "ge geq geqslant geqq",
        "!=": "ne neq",
        "[": "lbrack",
        "]": "rbrack",
        "|": "vert mid",
        "%": "%",
        "'": "prime",
        "_": "_",
        "and": "wedge land",
        "or": "vee lor",
        r"\star": "star",
        r"\{": "lbrace",
        r"\}": "rbrace",
        r"\to": "to rightarrow",
        r"\downarrow": "downarrow searrow",
        r"\uparrow": "uparrow nearrow",
        r"\frac": "frac dfrac tfrac cfrac nicefrac sfrac",
        r"\binom": "binom dbinom tbinom",
        **{f"\\{name}": name for name in _STRUCTURES.split()},
    }
)
"""Commands that are operators or brackets, with the one spelling that the grammar uses."""

FUNCTION_COMMANDS = _words(
    "exp ln log sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan "
    "min max arg Re Im erf erfc erfi sgn sign"
)

ACCENTS = _table({"bar": "bar overline", "hat": "hat widehat", "tilde": "tilde widetilde"})
r"""Accents become part of a name: \bar{x} is x_bar."""

FONTS = _table(
    {
        "upright": "mathrm rm mathsf mathtt",
        "operator": "operatorname",
        "text": "text textrm textup textnormal textit mbox hbox",
        "italic": "mathit it",
        "bold": "mathbf boldsymbol bm bf textbf pmb",
        "bb": "mathbb mathbbm mathds",
        "cal": "mathcal mathscr cal",
        "frak": "mathfrak",
    }
)

_NO_SPACE = (
    "! [ ] ( ) displaystyle textstyle scriptstyle limits nolimits nonumber notag allowbreak "
    "mathop mathopen mathclose mathstrut strut boxed ensuremath negthinspace"
)
SPACES = {
    **dict.fromkeys(_words(_NO_SPACE, "\\"), Gap.NONE),
    **dict.fromkeys(_words(", ; : > thinspace medspace thickspace enspace", "\\"), Gap.THIN),
    **dict.fromkeys(_words("quad qquad hfill eqno", "\\"), Gap.WIDE),
}

INVISIBLE = _words("tag label hspace vspace mspace phantom hphantom vphantom color textcolor", "\\")
"""Commands whose first argument is no part of the formula."""

MARKS = _words("color rm bf it displaystyle textstyle", "\\")
"""Commands that change the look of the rest of the braces in which they stand."""

SIZES = frozenset(
    {r"\left", r"\right", r"\middle", r"\mleft", r"\mright"}
    | {f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")}
)

CASES = frozenset({"cases", "dcases"})
LAYOUTS = _words(
    "equation displaymath math align aligned alignat alignedat flalign gather gathered multline "
    "multlined split eqnarray subequations dmath array"
)

KEYWORDS = {
    **dict.fromkeys(("if", "for", "when"), "if"),
    **dict.fromkeys(("otherwise", "else", "elsewhere", "o.w."), "otherwise"),
    **{word: word for word in ("and", "or", "not", "mod", "where")},
}
"""Words that join conditions or introduce a case, and some that can be no symbol's name."""

_ELLIPSIS = "an ellipsis leaves terms unstated; write them out, or use a sum or a product"
REFUSALS = {
    **dict.fromkeys((r"\dots", r"\ldots", r"\cdots", r"\dotsb", r"\dotsc"), _ELLIPSIS),
    **dict.fromkeys((r"\pm", r"\mp"), "± stands for two formulas; give one at a time"),
    **dict.fromkeys(
        (r"\approx", r"\sim", r"\simeq", r"\equiv", r"\propto"),
        "this is a statement, not a formula; give only one side of it",
    ),
    r"\lg": r"\lg may be to the base 10 or 2; write \log_{10} or \log_2",
    r"\Pr": "a probability or an expectation is not a formula; give only its value",
}
