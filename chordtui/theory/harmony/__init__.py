"""Keys, Roman numerals and voice leading."""
