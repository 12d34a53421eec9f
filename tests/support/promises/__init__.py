"""Records what a release does, and measures a later build in the same way."""
