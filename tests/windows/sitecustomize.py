"""As in a windowed build."""

import sys

sys.stdin = sys.stdout = sys.stderr = None
