"""The recognisers, behind the protocol in base.py and listed in registry.py."""
