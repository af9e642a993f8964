"""What all methods share: the standard form, starts, potentials, line searches and the loop."""
