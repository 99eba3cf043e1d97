"""The `ehlib` command. It exits with 0 on success, 1 if a build or a check fails, and 2 on bad input."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ehlib import ConvergenceError, __version__
from ehlib.publish import sources
from ehlib.publish.build import BuildError, report


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see '{self.prog} --help'")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ehlib", description="Build, rerun and check the companion book.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"ehlib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    book = commands.add_parser("book", help="run every notebook that has changed, and build the HTML book")
    book.add_argument(
        "--out", type=sources.user_path, default="_build/html", metavar="DIR", help="default: %(default)s"
    )
    book.add_argument("--force", action="store_true", help="run every notebook, changed or not")

    run = commands.add_parser("run", help="run one notebook with your own parameters")
    run.add_argument("notebook", help=f"one of {', '.join(sources.notebooks())}")
    run.add_argument(
        "-p", dest="given", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="set a parameter"
    )
    run.add_argument(
        "--out",
        type=sources.user_path,
        metavar="DIR",
        help="default: _build/run/NOTEBOOK, which `jupyter-book clean` deletes; name another to keep your results",
    )
    run.add_argument("--list", action="store_true", help="show the parameters, their defaults and their meanings")

    verify = commands.add_parser("verify", help="check every claim of the paper")
    verify.add_argument("--json", action="store_true", help="print the ledger as JSON")
    return parser


def _act(arguments: argparse.Namespace) -> int:
    if arguments.command == "verify":
        from ehlib.publish.build.verify import verify

        return 0 if verify(arguments.json) else 1
    if arguments.command == "book":
        from ehlib.publish.build.book import build

        print(f"The book is at {build(arguments.out, arguments.force)}")
        return 0
    from ehlib.publish.build.run import run
    from ehlib.publish.parameters import listing

    name, given = sources.notebook_name(arguments.notebook), {}
    for typed, value in arguments.given:
        if (key := typed.lower().replace("-", "_")) in given:
            raise ValueError(f"parameter {key!r} is given twice; for several values, write them as one list: 1,2,3")
        given[key] = value.strip()
    if arguments.list:
        print(listing(name))
        return 0
    page = run(name, given, arguments.out or sources.user_path(f"_build/run/{name}"))
    if not arguments.out:
        report("`jupyter-book clean .` would delete these results. To keep them, choose a folder with --out.")
    print(f"The page is at {page}")
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for k in range(2, len(words)):
        if words[k - 2] == "-p" and words[k] != "-p" and not words[k].startswith("--"):
            words[k] = f" {words[k]}"  # so that argparse does not take a value such as -5,12 for an option
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack Greek letters
    logging.basicConfig()  # Otherwise the theme's highlighter does this when imported, and makes every library chatty.
    try:
        status = _act(_parser().parse_args(words))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        report("ehlib: interrupted")
        return 130
    except (ValueError, OSError, BuildError, ConvergenceError) as error:
        report(f"ehlib: {error}")
        return 1 if isinstance(error, RuntimeError) else 2
