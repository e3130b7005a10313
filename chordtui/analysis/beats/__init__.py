"""The beat tracker: onset envelopes and chord changes in, beats out. See docs/model.md."""
