from xslc_runtime.model.values.arrays import *
