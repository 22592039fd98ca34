"""Fragments: the parts of actions. None opens a transaction; `@needs` says what its caller has to hold."""
