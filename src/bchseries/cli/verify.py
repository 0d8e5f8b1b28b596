"""bchseries verify"""

import click

from . import options
from .series import certify, summary


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--degree", type=int, metavar="N", help="Only up to this degree.")
@options.threads
@options.quiet
def verify(folder: str, degree: int | None, threads: int | None, quiet: bool) -> None:
    """Check the checksums and the certificate of a store.

    \b
    Examples:
      bchseries verify run32
    """
    from ..runs.store import load

    series = load(folder, degree=degree)
    certify(series, threads, quiet)
    click.echo(f"{folder}: checksums and certificate pass for {summary(series)}")
