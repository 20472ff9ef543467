"""fsle's own expression grammar: text to tokens to a tree to an expression, and back to text.

No text reaches `eval`, `sympify` or `parse_expr`.
"""
