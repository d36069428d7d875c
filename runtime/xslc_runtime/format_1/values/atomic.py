from xslc_runtime.model.values.atomic import *
