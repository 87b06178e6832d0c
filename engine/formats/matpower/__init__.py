"""MATPOWER cases: `.m` and `.mat` files in, `.m` files out."""

from engine.formats.matpower.reader import read_matpower

__all__ = ["read_matpower"]
