"""Workbooks and CSV tables, as people type them and as GridLens exports them."""
