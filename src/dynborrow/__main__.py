"""`python -m dynborrow` is the command line."""

from dynborrow.cli import main

main()
