"""A log's file with the user's options, which a node reads in more than one way."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ehlib.logs.log import Log
from ehlib.logs.traces import read_log


@dataclass(frozen=True, eq=False)
class LogFile:
    path: str | Path
    options: dict[str, Any]  # of `read_log`

    def changed(self, **options: Any) -> "LogFile":
        return replace(self, options=self.options | options)

    def read(self) -> Log:
        """The log. Its warning, if it has one, is left in its summary."""
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return read_log(self.path, **self.options)
