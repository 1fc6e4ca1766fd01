"""Training of the head, which estimates the light on a thumbnail."""
