from xslc_runtime.model.places import Call as Call
from xslc_runtime.model.places import Excerpt as Excerpt
from xslc_runtime.model.places import NodePlace as NodePlace
