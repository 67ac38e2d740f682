"""The two representations: a structured Program and a flat Circuit."""
