"""Documents and Python modules, written through templates."""
