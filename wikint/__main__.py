import sys

from wikint.cli import main

sys.exit(main())
