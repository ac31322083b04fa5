"""`vectorize serve`: a page on this machine that traces, builds fonts and audits."""

import threading
import webbrowser

import click

from vectorize.cli.messages import EXIT_DONE, say, show


@click.command("serve", short_help="Open a page to trace, build fonts and audit in.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Listen here.  [default: 0, a free port]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve_command(port: int, no_browser: bool) -> int:
    """Serve a page on which to drop pictures, until Ctrl-C. It is for this machine only, and needs no network.

    \b
    Examples:
      vectorize serve
      vectorize serve --port 8000 --no-browser
    """
    from vectorize.web.serving import serve

    def announce(address: str) -> None:
        show(address)
        say("vectorize: the page is at this address until you press Ctrl-C")
        if not no_browser:
            # A browser in the terminal would not return before it has been answered.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(port, announce)
    return EXIT_DONE
