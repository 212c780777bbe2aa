"""The command line. It is the only code that prints; each command wraps a public function."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

from coupled.cli.startup import tune_process
from coupled.errors import InputError, NotConverged
from coupled.version import __version__

BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 2, 3, 130
# The help lists these commands first, in the order of use. The rest follow by name.
_LISTED_FIRST = ("new", "check", "flow", "run", "view")


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command, and exit with its status.

    With no `arguments`, they are read from `sys.argv`, and the process is tuned for a quick start.
    """
    if arguments is None:
        tune_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console lacks some characters
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else list(arguments))
    except InputError as error:
        status = _fail(str(error), BAD_INPUT)
    except MemoryError:
        fix = "Lower geometry.refine, or use a coarser mesh."
        status = _fail(f"The case does not fit in memory. {fix}", BAD_INPUT)
    except NotConverged as error:
        status = _fail(f"Not converged: {error}. Earlier results are unchanged.", NOT_CONVERGED)
    except BrokenPipeError:  # the reader of our output, such as `head`, has closed it
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    except KeyboardInterrupt:
        status = _fail("Interrupted. Earlier results are unchanged.", INTERRUPTED)
    sys.exit(status)


def _dispatch(arguments: list[str]) -> int:
    """Parse the arguments and run the command. Only the named command's module is imported."""
    from cyclopts import App, CycloptsError, Parameter, UnusedCliTokensError

    app = App(
        name="coupled",
        help="How hot will the flame deflector get, and how long may we burn?",
        help_format="plaintext",
        version=__version__,
        default_parameter=Parameter(negative=(), show_default=False),
    )
    package = import_module("coupled.cli.commands")
    others = [
        module.name for module in iter_modules(package.__path__) if module.name not in _LISTED_FIRST
    ]
    names = [*_LISTED_FIRST, *others]
    named = [name for name in names if name in arguments[:1]]
    for place, name in enumerate(named or names):
        module = import_module(f"{package.__name__}.{name}")
        app.command(module.command, name=name, sort_key=place)
    try:
        command, bound, _ = app.parse_args(arguments, exit_on_error=False, print_error=False)
    except CycloptsError as error:
        quote = ' Put quotes round a path or a value that has a space: --time "12 s".'
        fix = quote if isinstance(error, UnusedCliTokensError) else ""
        raise InputError(f"{error}{fix} See: {' '.join(['coupled', *named])} --help") from None
    return command(*bound.args, **bound.kwargs) or 0


def _fail(message: str, status: int) -> int:
    print(message, file=sys.stderr)
    return status
