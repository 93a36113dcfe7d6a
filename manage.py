#!/usr/bin/env python
"""Django's administrative commands, on the site whose data is in WIKINT_HOME."""

import os
import sys

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "wikint.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line(sys.argv)
