"""The `cellweb` command. Each subcommand has a file, and imports what is slow only when it runs."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from cellweb.version import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message.rstrip('.')}. See `{self.prog} --help`.")


def build_parser() -> argparse.ArgumentParser:
    from cellweb.cli import data, fit, run, seed, serve, site, sweep

    parser = _Parser(prog="cellweb", description="Exact cell-culture simulations. With no command, the dashboard.")
    parser.add_argument("--version", action="version", version=f"cellweb {__version__}")
    serve.add_flags(parser)
    parser.set_defaults(handler=serve.handle)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in (run, sweep, data, seed, fit, site):
        command.add_parser(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    # A fit's matrices are small. NumPy's own threads would only spin beside the runs, and take half their time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        args = build_parser().parse_args(arguments)
        args.handler(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has all it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
    except MemoryError:
        return _refuse("There is not enough memory. Use a smaller lattice, or fewer workers, runs or samples.")
    except ValueError as error:
        return _refuse(str(error))
    return 0


def _refuse(message: str) -> int:
    # File names and flags are quoted in messages, and must not steer the terminal.
    print("cellweb:", "".join(c if c.isprintable() else " " for c in message), file=sys.stderr)
    return 2
