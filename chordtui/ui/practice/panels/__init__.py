"""What the screens of the practice room are made of."""
