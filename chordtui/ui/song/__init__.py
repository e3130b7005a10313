"""The song screen: one for a sheet, a recording or both."""
