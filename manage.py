#!/usr/bin/env python3
"""The `soilbench` command, for a checkout whose requirements are installed."""

from labsite.cli import main

if __name__ == "__main__":
    main()
