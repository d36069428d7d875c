from xslc_runtime.input.access import *
