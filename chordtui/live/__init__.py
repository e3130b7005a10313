"""From blocks of audio to events, and the session that keeps them."""
