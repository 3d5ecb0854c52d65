import sys

from wmnest.cli import main

sys.exit(main())
