"""A quantum circuit compiler."""
