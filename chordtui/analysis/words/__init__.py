"""A sheet and its record together: the sheet knows the words, and the record knows the time."""
