"""Graders of estimates against references. They use mir_eval and none of chordtui, so they cannot share its faults."""
