#!/usr/bin/env python
from tra_portal.command_line.cli import main

if __name__ == "__main__":
    main()
