"""Renders audio and trains the default engine on it. See docs/model.md."""
