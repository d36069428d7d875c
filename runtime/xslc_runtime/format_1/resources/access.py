from xslc_runtime.input.access import Access as Access
