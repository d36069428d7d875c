from xslc_runtime.library.python_values import *
