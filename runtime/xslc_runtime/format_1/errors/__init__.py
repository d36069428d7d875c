from xslc_runtime.model.errors import *
