"""The keyword `junit`."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from . import _native
from ._results import Results

Call = TypeVar("Call", bound=Callable[..., Results])


def reports_to_junit(call: Call) -> Call:
    """Write the outcomes to that file, or the exception. It replaces none of the call's paths."""

    @functools.wraps(call)
    def reporting(*arguments: Any, **keywords: Any) -> Results:
        path = keywords.pop("junit", None)
        if path is None:
            return call(*arguments, **keywords)
        named = [keywords.get(key) for key in ("folder", "levels", "reference", "out")]
        paths = [Path(own) for own in (*arguments, *named) if isinstance(own, (str, os.PathLike))]
        file = _native.JunitFile(Path(path), paths)
        try:
            results = call(*arguments, **keywords)
            results._native.write_junit(file)
        except BaseException as error:
            file.report_error(str(error) or type(error).__name__)
            raise
        return results

    return cast(Call, reporting)
