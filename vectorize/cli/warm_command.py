"""`vectorize warm`: compile every kernel now."""

import time
import warnings

import click

from vectorize.cli.messages import EXIT_DONE, say
from vectorize.cli.progress_bar import progress_bar
from vectorize.errors import VectorizeWarning


@click.command("warm", short_help="Compile every kernel now.")
def warm_command() -> int:
    """Compile every kernel into the cache, so that no later run has to: for an image build, or a cluster's workers."""
    from vectorize.batch.rehearsal import REHEARSALS

    started = time.perf_counter()
    with progress_bar(len(REHEARSALS)) as progress, warnings.catch_warnings(action="ignore", category=VectorizeWarning):
        for done, rehearse in enumerate(REHEARSALS, 1):
            rehearse()
            progress(done)
    say(f"vectorize: every kernel is compiled, {time.perf_counter() - started:.1f} s")
    return EXIT_DONE
