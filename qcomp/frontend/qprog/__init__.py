"""The .qprog language."""
