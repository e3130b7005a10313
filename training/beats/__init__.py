"""Trains the beat network: see docs/model.md."""
