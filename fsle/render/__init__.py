"""Everything that users see. A derivation is one record, which text and LaTeX both render."""
