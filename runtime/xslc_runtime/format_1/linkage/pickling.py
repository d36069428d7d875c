from xslc_runtime.interface.pickling import restore_linkage as restore_linkage
from xslc_runtime.interface.pickling import restore_stylesheet as restore_stylesheet
from xslc_runtime.model.errors import blank_error

_blank_error = blank_error
