from xslc_runtime.interface.pickling import _blank_error as _blank_error
from xslc_runtime.interface.pickling import restore_linkage as restore_linkage
from xslc_runtime.interface.pickling import restore_stylesheet as restore_stylesheet
