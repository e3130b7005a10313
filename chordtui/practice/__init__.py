"""Scoring, playing along, drills and past sessions."""
