"""The Sphinx extension that `_config.yml` names. A clone is built by its own copy of ehlib, whichever is installed.

This file stands outside the package so that it can extend the search path before ehlib is first imported, as a
`conf.py` usually does.
"""

import sys
from pathlib import Path
from typing import Any


def setup(app: Any) -> dict[str, bool]:
    if Path(app.srcdir, "ehlib").is_dir():
        sys.path.insert(0, str(app.srcdir))
    app.setup_extension("ehlib.publish.build.book")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
