"""Scheduled work: beat sends each queue a sweep, and a sweep runs the steps that have fallen due."""
