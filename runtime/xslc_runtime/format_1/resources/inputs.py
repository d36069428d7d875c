from xslc_runtime.input.inputs import *
