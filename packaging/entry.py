"""Where the packaged app starts."""

import sys

from pcg_desktop.audio import child

if sys.argv[1:2] == [child.FROZEN_FLAG]:
    child.run(*sys.argv[2:])
else:
    from joblib import parallel_config

    from pcg_desktop.cli import main

    # joblib starts its processes through the interpreter, which the packaged app lacks.
    with parallel_config("threading"):
        sys.exit(main())
