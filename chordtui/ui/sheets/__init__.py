"""The screens that change a sheet."""
