"""rules.sch, compiled by xslc. Edit the stylesheet, not this file.

    report = validate(source, params={...})

Parameters: limit
"""

# mypy: ignore-errors
from xslc_runtime import formats

FORMAT = 2
__all__ = ("RULES", "validate", "validate_many")

if formats.links(FORMAT):
    from xslc_runtime.interface.entry_points import template_entry
    from xslc_runtime.interface.packing import PackedFiles
    from xslc_runtime.interface.schematron.rules import Schematron
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.library.instructions.schematron import add_finding, check_document, fire_rule
    from xslc_runtime.model.catching import absent_focus
    from xslc_runtime.model.values.casting import double_to_string, string_to_double
    from xslc_runtime.model.values.comparison import compare_general
    from xslc_runtime.model.values.conversion import atomize, treat_item
    from xslc_runtime.model.values.type_parser import sequence_type
    from xslc_runtime.rules.built_in import deep_skip, text_only_copy
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode

    ONE_NODE = sequence_type("node()")


# The rules of the mode {http://purl.oclc.org/dsdl/schematron}lines, best first.
def mode_lines(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "line":
        # rules.sch:6 match="line[@free = 'yes']" priority 0
        if item.get("free") == "yes":
            return rule_line_free_yes(item, out, run, params, tunnel)
        # rules.sch:9 match="line" priority -1
        return rule_line(item, out, run, params, tunnel)
    if tag == "#document":
        deep_skip(item, out, run, params, tunnel, MODE_LINES)


# The rules of the mode {http://purl.oclc.org/dsdl/schematron}customer, best first.
def mode_customer(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "order":
        # rules.sch:24 match="order" priority 0
        return rule_order(item, out, run, params, tunnel)
    if tag == "#document":
        deep_skip(item, out, run, params, tunnel, MODE_CUSTOMER)


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


# rules.sch:6 match="line[@free = 'yes']"
def rule_line_free_yes(item, out, run, params, tunnel, position=0, size=0):
    fire_rule(run, 0)
    if item.get("price") is not None:
        add_finding(run, 0, item, "A free line has no price.")


# rules.sch:9 match="line"
def rule_line(item, out, run, params, tunnel, position=0, size=0):
    fire_rule(run, 1)
    price_2 = None if (price := item.get("price")) is None else string_to_double(price)
    quantity_2 = None if (quantity := item.get("quantity")) is None else string_to_double(quantity)
    amount = None if (price_2 is None or quantity_2 is None) else price_2 * quantity_2
    quantity_4 = None if (quantity_3 := item.get("quantity")) is None else string_to_double(quantity_3)
    if not (quantity_4 is not None and quantity_4 > 0):
        add_finding(run, 1, item, "The quantity of " + item.get("sku", "") + " must be positive.")
    if compare_general("gt", () if amount is None else (amount,), atomize(run.variable("limit"))):
        add_finding(
            run,
            2,
            item,
            "\n        " + (
                "" if amount is None else double_to_string(amount)
            ) + " is above the limit.\n      ",
            "Ask " + (
                parent.get("buyer", "") if (parent := item.parent) is not None else ""
            ) + " to approve it."
        )


# rules.sch:24 match="order"
def rule_order(item, out, run, params, tunnel, position=0, size=0):
    fire_rule(run, 2)
    if not item.named("customer"):
        add_finding(run, 3, item, "Every " + item.lexical_name() + " needs a customer.")


# rules.sch:1 name="{http://purl.oclc.org/dsdl/schematron}validate"
def template_validate(item, out, run, tunnel):
    check_document(
        run,
        treat_item(
            absent_focus() if item is None else item,
            ONE_NODE,
            "XPTY0004",
            "argument 1 of xslc:check-document()"
        ),
        None
    )


# rules.sch:3 $limit
def global_limit(run):
    if "limit" in run.params:
        return run.params["limit"]
    return (1000,)


if formats.links(FORMAT):
    PACKAGE = Package()
    MODE_LINES = Mode(
        "{http://purl.oclc.org/dsdl/schematron}lines",
        mode_lines,
        deep_skip,
        actions={"line": mode_lines},
        text="skip",
        attributes="skip",
        ignores_comments=True
    )
    MODE_CUSTOMER = Mode(
        "{http://purl.oclc.org/dsdl/schematron}customer",
        mode_customer,
        deep_skip,
        actions={"order": rule_order},
        text="skip",
        attributes="skip",
        ignores_comments=True
    )
    MODE_DEFAULT = Mode("", mode_default, text_only_copy, actions={}, text="copy", ignores_comments=True)
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            modes={
                "{http://purl.oclc.org/dsdl/schematron}lines": MODE_LINES,
                "{http://purl.oclc.org/dsdl/schematron}customer": MODE_CUSTOMER,
                "": MODE_DEFAULT
            },
            templates={"{http://purl.oclc.org/dsdl/schematron}validate": template_entry(template_validate)},
            variables={"limit": global_limit},
            parameters={"limit": False},
            outline={
                "schema": {"title": "Orders"},
                "phases": (),
                "paragraphs": (),
                "namespaces": {},
                "patterns": (
                    ("{http://purl.oclc.org/dsdl/schematron}lines", {"id": "lines"}, False),
                    ("{http://purl.oclc.org/dsdl/schematron}customer", {"id": "customer"}, False)
                ),
                "rules": (
                    (0, {"context": "line[@free = 'yes']"}),
                    (0, {"context": "line"}),
                    (1, {"context": "order"})
                ),
                "assertions": (
                    ("assert", 0, {"test": "not(@price)", "id": "L1"}, (), ()),
                    ("assert", 1, {"test": "@quantity > 0", "id": "L2"}, (), ()),
                    (
                        "report",
                        1,
                        {"test": "$amount > $limit", "id": "L3", "role": "warning"},
                        (),
                        (("diagnostic", {"id": "approval"}),)
                    ),
                    ("assert", 2, {"test": "customer"}, (), ())
                )
            },
            modules=("rules.sch",),
            base_uri=formats.base_uri(globals(), "rules.sch"),
            carried=PackedFiles.of_module(globals()),
            module=formats.this_module()
        )
    )
    RULES = Schematron(STYLESHEET)
    validate = RULES.validate
    validate_many = RULES.validate_many

# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNqVkWFrpDAQhv9KkEKvJewmRqMp9Nj/Yf3gadoVotnGWCjH/ffOJG43e+2HOwKDeeadmcxr08yrMTTzR00mO2jy++j96WG/"
    "P63O7Gxv+p11L/thGcx+6Y966ryz8x8zznrJaOZWo5cdJLL/btGvi7eTdlvlOs/dpIfQYUPYnDxbR54ynNccnp3W5JHcvuvl"
    "tn3KQDZb/+NwcmOv774vCqqoIPfk8Lp2sx/9O8LzN/lJGNxvusmus4fbjRmn0X/tZ92gXWj419u9nk6m8/+6+VtnxgHkW/Vb"
    "58buF0z5nMsZY1lLm0YUNKclZeFwIKICIBNQMAAqBajIxUYEkBIleZES1PANFABknrQtEeDgKiDOIykDSSQqmVwBqDh2ZbTG"
    "ojoibAMNUMZFRDKipC68JpSCSkZWR3ZRqTzdguOqSqBIXSEcmJextN4YvjxnVzKVGMDREs6x2dk2XgQkA+L4A4ozO1sQTos/"
    "CfbmBYVYVxcDJC4Bt4pCjOMwocAZzIhgh6C1TD2LjmENRCYu3inMhK0gliI1NRoIp6Lq2siYkTKk5GeKhxwk2/YDZVULgQ=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "rules.sch": (
        "eNp1lMFu2zAMhu95CkII0G1ArXS9DY6RFuhtwC67DTsoNhsLlSVHorLk7UdZdpwE6c2WyJ8fyd8uQ91ip+DYGRvWoiXqf0jZ"
        "R28KV5u6cH4nm9AYmePIOytgH9GfXrVttN2txTEYehbVAqAkTQarX75BH0qZ39K5QQKrOlwLoztNAg7KRH57Wq1WQlaLFNMr"
        "IvQWdJOiLIZBki98NAi1s4RHyld/Nu8eEdbwcMLw8HcM5FAVAnoaJH4+CSAMnGEdfdn0Xtf4VVQvMKQmFWhVAOtguCpKmZPH"
        "ojJV/RRgrjh3pjoX7dxargjfYLOPyvIoTqnRO5zfJ85zIFSwEtXvFuF84t6hHIQf+SmgwTolhI/IotDFQLBF6F3QpA+3vaQO"
        "sHdTvWcB3hkm/Ke85QVO5Ze5AS6+HJfUaLWzLpCu2Rmq771jhHPrcIdo1EhQOoDaugMCtWncLFhMNDLj3E66lKMFrv2gtoG8"
        "SurkI4qhCY/7qD029y2y7JVHprgd99hn3WrDmW8HNjGUaXmMaxEbJoZ8+6kbLhgvLRse1QXUgFjzUlyHfkJkJtWNVhn5Jqu4"
        "9L1M7rgKzKhT3FlS3hnXxbJGoflkAJoX+BI+7uyuKORmG0+DPJCDHI/AiyvlrJVLX1Urx59DtfgPY1ZfAg=="
    ),
}
RECIPE = {
    "xslc": "0.1.0",
    "stylesheet": "rules.sch",
    "xinclude": False,
    "packages": (),
    "static_params": {},
    "options": {
        "optimize": True,
        "disabled_passes": ("tuple",),
        "checked": False,
        "initial_parameters": False,
        "assertions": True,
        "libxslt": False,
        "extension_elements": ("tuple",),
        "streaming": "fallback",
        "schema_aware": False,
        "instrument": None,
        "phase": "#DEFAULT"
    },
    "absent": (),
    "volatile": False,
}

if not formats.links(FORMAT):
    formats.upgrade(globals())

# Checksum, by which xslc build sees an edit: ac62e457
