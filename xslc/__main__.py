"""`python -m xslc`."""

import sys

from xslc.cli.main import main

sys.exit(main())
