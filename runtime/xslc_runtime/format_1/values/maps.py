from xslc_runtime.model.values.maps import *
