"""`python -m pandora_survey` is the `pandora` command."""

import sys

from pandora_survey.cli import main

if __name__ == "__main__":
    sys.exit(main())
