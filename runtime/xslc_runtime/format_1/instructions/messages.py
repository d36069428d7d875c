from xslc_runtime.output.messages import *
