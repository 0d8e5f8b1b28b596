"""bchseries denominator"""

import click

from ..formats.values import denominator_text
from ..words import denominators
from . import options
from .output import Output
from .signals import ending_at_once


@click.command(cls=options.DegreeCommand)
@options.degree
@click.option("--factor", is_flag=True, help="Print d_N alone.")
@options.output()
def denominator(
    degree: int, factor: bool, format: str | None, path: str | None, quiet: bool
) -> None:
    """The least common denominator N! d_N of the words of length N.

    \b
    Examples:
      bchseries denominator 13
      bchseries denominator 13 --factor
    """
    output = Output(format, path, quiet)
    with ending_at_once():
        common = None if factor else denominators.denominator(degree)
        text = denominator_text(
            degree, denominators.denominator_factor(degree), common, output.format
        )
    output.write_text(text)
