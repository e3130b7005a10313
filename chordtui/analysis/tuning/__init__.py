"""The tuners: one note at a time, or every open string from one strum."""
