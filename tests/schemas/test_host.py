"""Building schemas and validating neither read nor change the settings of the hosting program."""

import decimal
import locale
import warnings

import pytest

from tests.schemas.vocabulary import element, importing, inspect, restriction, schema, strict

xmlschema = pytest.importorskip("xmlschema")


def asserting(test):
    attributes = '<xs:attribute name="a" type="xs:decimal"/><xs:attribute name="b" type="xs:decimal"/>'
    return importing(element("e", f'{attributes}<xs:assert test="{test}"/>'))


@pytest.mark.parametrize(
    "context", [decimal.Context(prec=3), decimal.Context(traps=[]), decimal.Context(traps=[decimal.Inexact])]
)
def test_the_decimal_context_is_not_used(context):
    large = "1" * 40
    next_one = restriction("next", "xs:decimal", '<xs:assertion test="$value + 1 = 1235.5"/>')
    with decimal.localcontext(context) as current:
        valid = strict("e", "", f'a="{large}.5" b="{large[1:]}2.5"')
        assert inspect(valid, imports=asserting("@a + 1 = @b and @a div 7 > 0")) == "valid"
        assert inspect("", "'1234.5' castable as t:next", imports=importing(next_one)) == "true"
        assert decimal.getcontext() is current and not any(current.flags.values())


def test_the_locale_is_not_used(monkeypatch):
    calls = []
    monkeypatch.setattr(locale, "setlocale", lambda *arguments: calls.append(arguments) or "sv_SE.UTF-8")
    assert inspect(strict("e"), imports=asserting("compare('Z', name()) = -1")) == "valid"
    assert not calls


NOISY = '<xs:include schemaLocation="missing.xsd"/>' + element("e", '<xs:assert test="not(//x)"/>')


def test_xmlschema_is_silent_with_no_change_to_the_filters(monkeypatch):
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        # Even a passing change would be seen by the other threads.
        with monkeypatch.context() as patch:
            for name in ("catch_warnings", "simplefilter", "filterwarnings"):
                patch.delattr(warnings, name)
            assert inspect(strict("e"), imports=importing(NOISY)) == "valid"
    assert not issued


def test_the_host_still_gets_the_warnings_of_its_own_use_of_xmlschema():
    assert inspect(strict("m", "1")) == "valid"
    with pytest.warns(Warning) as issued:
        xmlschema.XMLSchema11(schema(NOISY))
    assert {each.category.__name__ for each in issued} == {
        "XMLSchemaIncludeWarning",
        "XMLSchemaAssertPathWarning",
    }
