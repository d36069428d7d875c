from xslc_runtime.model.values.temporal import *
