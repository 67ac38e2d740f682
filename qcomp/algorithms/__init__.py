"""The classical halves of factoring and search."""
