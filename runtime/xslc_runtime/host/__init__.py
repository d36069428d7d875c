"""All that xslc asks of the Python interpreter beyond running code: stack, time-outs, threads and forks."""
