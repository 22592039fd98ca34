"""Starts and stops the portal's processes. It runs before Django's settings exist, and gives them their values."""
