"""The caller's values, names and bytes, checked and made exact."""
