"""The inequalities that the search and the checker both trust, with every rounding counted.

- `model` defines the system `M(p) = C + U D(p) V` in balls. `assembly` builds it from a problem,
  with the help of `factorization`.
- `cuts` encloses the parameters as functions of the level.
- `contraction` and `energy` are two ways to enclose the strains on a box. `subdomains` chooses one.
- `expansions` encloses an objective on a path, and `estimates` bounds it on the rest of a
  subdomain.
- `partitions` shows that the estimates of a certificate bound the objective everywhere, and
  `envelope` combines them into two polygons.
- `arrays` has the interval and sparse arithmetic that they need.

NumPy is imported here, so this package loads only when it is used.
"""
