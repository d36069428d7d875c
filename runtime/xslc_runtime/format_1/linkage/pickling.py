from xslc_runtime.interface.pickling import restore_stylesheet
from xslc_runtime.model.errors import blank_error as _blank_error

__all__ = ["_blank_error", "restore_stylesheet"]
