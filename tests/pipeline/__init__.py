"""Tests of the steps between the front end and the code generator, and of the tools that check them."""
