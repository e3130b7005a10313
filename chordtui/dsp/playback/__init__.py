"""What is done to sound on its way to the speaker."""
