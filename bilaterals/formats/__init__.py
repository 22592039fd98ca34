"""Readers of contract data, of the register of delivery points, and of the values that contracts settle on."""
