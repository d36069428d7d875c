"""The names in the runtime that generated code may use, beside the library's functions."""

_BY_MODULE = {
    "rules.built_in": "text_only_copy shallow_copy deep_copy shallow_skip deep_skip fail with_warning "
    "check_typed",
    "errors.catching": "CAUGHT caught catches error_part no_match absent_focus raise_error",
    "context": "Package StaticContext",
    "linkage.entries": "template_entry function_entry memoized",
    "exslt.documents": "open_document close_document",
    "functions.aggregates": "total_of_doubles",
    "functions.strings": "normalized_string",
    "instructions.accumulators": "Accumulator source_document",
    "instructions.analyze_string": "analyze",
    "instructions.constructors": "element_tag add_attribute comment_text add_instruction add_namespace "
    "start_copy end_copy text_document applied_text kept_text",
    "instructions.counting": "number_single number_multiple number_any",
    "rules.dynamic_context": "without_rule inherited next_match",
    "instructions.grouping": "group_by group_by_single group_adjacent_single "
    "group_adjacent group_starting_with group_ending_with",
    "instructions.keys": "Key",
    "instructions.result_documents": "open_result close_result current_output_uri",
    "instructions.sorting": "sort_by sort_order",
    "instructions.validation": "start_untyped end_untyped typed_shallow_copy",
    "linkage": "Linkage",
    "output.attempts": "held_back",
    "output.builders": "TreeBuilder SequenceBuilder StringBuilder",
    "output.tags": "Tag",
    "linkage.packing": "PackedFiles",
    "regex": "Regex",
    "rules": "Mode Rule NO_PARAMS UNSET in_mode in_rule node_with_children",
    "schemas": "load_schema",
    "tree.searches": "once child_doubles joined joined_by_attribute as_choices",
    "rules.walks": "Walk",
    "tree.candidates": "having",
    "streaming.forks": "fork",
    "streaming.groups": "numbered_adjacent numbered_starting_with numbered_ending_with whole_groups "
    "passing_groups passing_members held_members",
    "streaming.merging": "passing_merge",
    "streaming.modes": "StreamingMode",
    "streaming.nodes": "is_open hold",
    "streaming.opening": "streamed_document",
    "streaming.reductions": "listed atomized_parents inspected passing_truth passing_count "
    "passing_instance_of short_sum short_avg short_min short_max short_distinct_values map_of_entries",
    "streaming.selections": "passing_children passing_descendants passing_ancestors passing_outermost "
    "passing_range passing_item passing_checked passing_insertion",
    "streaming.values": "passing_values",
    "stylesheet": "Stylesheet",
    "tree.axes": "following_elements preceding_elements following_siblings_elements ancestors following "
    "preceding_siblings_elements ancestors_or_self nearest following_siblings preceding_siblings "
    "count_preceding_siblings preceding_named following_named "
    "preceding document_of in_document_order path_result only_nodes union intersect difference compare_nodes",
    "values.arithmetic": "add subtract multiply divide modulo integer_divide plus negate integer_range "
    "divide_decimals divide_doubles modulo_integers modulo_doubles divide_integers_whole",
    "values.arrays": "Array",
    "values.atomic": "Untyped QName NAN INFINITY Decimal",
    "values.casting": "cast castable to_string to_double string_to_number string_to_double "
    "string_to_boolean string_to_decimal string_to_integer integer_to_string double_to_string",
    "values.collations": "find_collation",
    "values.comparison": "compare_values compare_pair compare_general compare_compatible",
    "values.conversion": "atomize effective_boolean item_boolean string_value exactly_one at_most_one treat "
    "convert convert_item treat_item item_number only_string",
    "values.function_items": "FunctionItem callee",
    "values.lookup": "lookup lookup_all",
    "values.maps": "make_map",
    "values.sequences": "item_at appended",
    "values.type_parser": "sequence_type item_type",
    "rules.watching": "Site WatchedMode site_entered site_left",
}

HOMES = {name: "xslc_runtime." + module for module, names in _BY_MODULE.items() for name in names.split()}
