"""What the logs keep of past practice, and what follows from it."""
