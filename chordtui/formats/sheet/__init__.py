"""Sheets as plain text, and what the readers of other sheets share with them."""
