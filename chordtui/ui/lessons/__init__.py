"""Lessons, which lead from screen to screen."""
