"""Measurements of speed, memory and accuracy. See docs/evaluation.md."""
