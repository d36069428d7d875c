from xslc_runtime.interface.batch.outcome import *
