"""What numbers, systems and answers say, as documents in no particular notation.

This package has the parts that several methods share. Each method's own `report` puts them
together, and `documents.Report` is the interface that it fills in.
"""
