"""The optimization passes, one to a file. xslc.pipeline lists them in the order in which they run."""
