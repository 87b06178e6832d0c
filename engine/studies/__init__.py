"""Analyses built on several power flows."""
