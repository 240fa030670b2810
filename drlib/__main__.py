import sys

from drlib.cli import main

sys.exit(main())
