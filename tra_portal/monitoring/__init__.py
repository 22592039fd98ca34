"""How the portal shows that it is alive and how it is doing: pulses, logs, request ids, timings and metrics."""
