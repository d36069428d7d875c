from xslc_runtime.model.errors import DynamicError as DynamicError
from xslc_runtime.model.errors import StaticError as StaticError
from xslc_runtime.model.errors import XSLTError as XSLTError
