from xslc_runtime.model.places import *
