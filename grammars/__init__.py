"""The Lark grammars of the two source languages."""
