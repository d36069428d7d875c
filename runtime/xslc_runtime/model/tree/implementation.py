IS_NATIVE = False
