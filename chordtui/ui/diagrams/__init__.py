"""Pictures of instruments: a chord box, a neck and a keyboard, with a shape that is asked for or the notes played."""
