#!/usr/bin/env python
from tra_portal.cli import main

if __name__ == "__main__":
    main()
