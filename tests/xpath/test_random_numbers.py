"""fn:random-number-generator."""

import xslc


def test_a_seed_gives_the_numbers_that_it_always_has():
    generator = "let $g := random-number-generator(42) return "
    numbers = xslc.XPath(generator + "($g?number, $g?next()?next()?number, $g?next()?permute(1 to 6))")()
    assert numbers == [0.473659421919327, 0.6572388041982847, 2, 5, 6, 3, 4, 1]
