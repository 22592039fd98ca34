"""Serves HTTP so that a bid waits for no reader.

`front` owns the port. It receives each request whole without taking a thread, and then queues it in a lane. Bids are
answered on the front's own threads. Pages and files are relayed to `back`, which runs in other processes, at a lower
priority.
"""
