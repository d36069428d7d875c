"""The lowering of each instruction to the IR, a family to a file. `table` lists them all."""
