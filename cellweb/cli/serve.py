"""`cellweb` with no command: the dashboard."""

import argparse


def add_flags(parser: argparse.ArgumentParser) -> None:
    """The dashboard's flags."""


def handle(args: argparse.Namespace) -> None:
    raise ValueError("Name a command. `cellweb --help` lists them.")
