"""Immutable cases, their validation, and edits."""
