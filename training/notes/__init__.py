"""Trains the network that hears notes."""
