"""The process in which Saxon judges assertions: a line of JSON comes in, and a line of JSON goes out.

Saxon cannot share a process with the cases. It does not survive a fork, and it reserves far more address
space than a case is allowed.
"""

import json
import resource
import signal
import sys
from contextlib import suppress
from pathlib import Path

_SECONDS_FOR_ASSERTION = 20


def main() -> None:
    with suppress(ValueError, OSError):
        _, most = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
    # Importing Saxon reserves its memory, so the limit had to be lifted first.
    from saxonche import PySaxonProcessor

    saxon = PySaxonProcessor(license=False)
    saxon.set_configuration_property("http://saxon.sf.net/feature/allowedProtocols", "file")
    stylesheet = str(Path(__file__).with_name("referee.xsl"))
    referee = saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=stylesheet)
    for request in sys.stdin:
        # Saxon cannot be interrupted, so the signal ends the process.
        signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_ASSERTION)
        answer = referee.call_function_returning_value(
            "{urn:referee}judge", [saxon.make_string_value(request)]
        )
        print(json.dumps(answer.head.string_value), flush=True)


if __name__ == "__main__":
    main()
