"""ChordPro: directives in braces, and chords in brackets among the words or in a grid."""
