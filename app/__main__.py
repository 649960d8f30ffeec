"""`python -m rollplan`."""

from rollplan.cli import main

main()
