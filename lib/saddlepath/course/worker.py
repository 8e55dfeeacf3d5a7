"""The process in which a student's code runs. It is told what to run, and never what is right.

Requests come pickled from the grader, which is trusted. Replies go back as lines of JSON.
"""

import __future__

import ast
import json
import linecache
import os
import pickle
import random
import sys
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

import saddlepath
from saddlepath.course.attempt import attempt
from saddlepath.course.checker import Verdict


def serve(memory: int) -> None:
    """Answer requests until the grader closes the pipe."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    for stream in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    _limit(memory)
    _make_repeatable()
    # The student's own checks earn nothing, so they need not take time.
    saddlepath.check = lambda label, answer, *, seed=None: Verdict(label, "not attempted", "")
    names: dict[str, Any] = {"__name__": "__main__", "display": print}
    print("null", file=replies, flush=True)
    with suppress(EOFError):
        while True:
            kind, *arguments = pickle.load(requests)
            reply = _run(names, *arguments) if kind == "run" else _try(names, *arguments)
            print(json.dumps(reply), file=replies, flush=True)


def _run(names: dict[str, Any], title: str, code: str, position: int) -> str:
    """Run one statement of a cell, and return its error if it has one."""
    linecache.cache[title] = (len(code), None, code.splitlines(keepends=True), title)
    lazy = names.get("annotations") is __future__.annotations
    try:
        statement = ast.Module([_parsed(code, title).body[position]], [])
        exec(compile(statement, title, "exec", lazy * __future__.annotations.compiler_flag), names)
    except BaseException as error:
        return _named(error)
    return ""


_parsed = lru_cache(1)(ast.parse)


def _try(names: dict[str, Any], expression: str, kind: Any, cases: Any) -> dict[str, Any]:
    try:
        return attempt(eval(expression, names), kind, cases)
    except BaseException as error:
        return {"missing": _named(error)}


def _named(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "MemoryError: it went over the memory limit"
    return f"{type(error).__name__}: {error}"[:300]


def _limit(memory: int) -> None:
    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_FSIZE, 10**8)):
            with suppress(ValueError, OSError):  # macOS refuses a limit on memory
                resource.setrlimit(kind, (most, most))


def _make_repeatable() -> None:
    """Seed the usual sources of randomness, so that one notebook always earns one mark."""
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002 - for students who use the old interface
    fresh, seeds = np.random.default_rng, np.random.SeedSequence(0)
    np.random.default_rng = lambda seed=None: fresh(seeds.spawn(1)[0] if seed is None else seed)


if __name__ == "__main__":
    serve(int(sys.argv[1]))
