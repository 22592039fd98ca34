"""Runs granian with Django already loaded, so that the processes that it forks, or restarts, need not load it."""

from granian.cli import entrypoint

from tra_portal.serving.loading import load_code

if __name__ == "__main__":
    load_code()
    entrypoint()
