"""The network that hears notes: what it is fed, and its layers."""
