"""Plain data: a problem, its answer and the certificates. Nothing here searches or decides."""
