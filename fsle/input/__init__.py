"""Everything that turns what users give into a system: values from Python, and files."""
