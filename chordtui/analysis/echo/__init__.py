"""Takes what the speaker played out of what the microphone hears. See docs/model.md."""
