"""The command line. Only the command that runs imports the engine."""

import io
import os
import signal
import sys
from collections.abc import Sequence

from trusscheck.cli.arguments import parse_arguments
from trusscheck.cli.listing import show_catalog
from trusscheck.errors import InputError, TrusscheckError
from trusscheck.report.safety import visible

__all__ = ["main"]

BAD_INPUT, INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows, or a C locale, cannot hold ² or √.
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(encoding="utf-8")
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    if argv is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop the workers then too
    try:
        if arguments.command == "list":
            return show_catalog(as_json=arguments.json)
        from trusscheck.cli.commands import COMMANDS

        return COMMANDS[arguments.command](arguments)
    except TrusscheckError as error:
        print(visible(f"trusscheck: {error}"), file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("trusscheck: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as in `trusscheck audit | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
