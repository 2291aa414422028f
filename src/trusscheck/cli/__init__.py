"""The command line. Only the command that runs imports the engine."""

import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence

from trusscheck.cli.arguments import parse_arguments
from trusscheck.cli.listing import show_catalog
from trusscheck.errors import LOG, InputError, TrusscheckError
from trusscheck.process import own_process
from trusscheck.report.safety import visible

__all__ = ["main"]

BAD_INPUT, INTERRUPTED = 2, 130


class _Warnings(logging.Handler):
    """Prints each warning once, although a command may read a file several times."""

    def __init__(self) -> None:
        super().__init__()
        self._told: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._told:
            self._told.add(message)
            print(visible(f"trusscheck: warning: {message}"), file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows, or a C locale, cannot hold ² or √.
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(encoding="utf-8")
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    if argv is None:
        own_process()
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop the workers then too
    LOG.addHandler(warnings := _Warnings())
    try:
        if arguments.command == "list":
            return show_catalog(as_json=arguments.json)
        from trusscheck.cli.commands import COMMANDS

        if argv is None:
            gc.freeze()  # what was imported stays for good, so the collector can pass it over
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
    finally:
        LOG.removeHandler(warnings)
