import os
import sys

# `python -m` puts the working folder first, where a user's `signal.py` would be taken for the standard library's.
if not sys.flags.safe_path and sys.path[0] == os.getcwd():
    del sys.path[0]

from epiroam.cli.main import main

main()
