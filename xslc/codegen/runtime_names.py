"""The names in the runtime that generated code may use, beside the library's functions."""

_BY_MODULE = {
    "rules.built_in": "text_only_copy shallow_copy deep_copy shallow_skip deep_skip fail with_warning "
    "check_typed",
    "model.catching": "CAUGHT Failure caught catches error_part no_match absent_focus raise_error",
    "rules.context": "Package StaticContext",
    "interface.entry_points": "template_entry function_entry",
    "interface.reports.columns": "error_column",
    "library.memo_functions": "memoized",
    "library.exslt.documents": "open_document close_document",
    "library.functions.aggregates": "total_of_doubles",
    "library.functions.strings": "normalized_string",
    "rules.accumulators": "Accumulator",
    "library.instructions.accumulators": "source_document",
    "library.instructions.analyze_string": "analyze",
    "library.instructions.constructors": "element_tag add_attribute comment_text add_instruction "
    "add_namespace declared_tag start_copy end_copy applied_text kept_text",
    "library.instructions.counting": "number_single number_multiple number_any",
    "rules.dynamic_context": "without_rule inherited next_match",
    "library.instructions.grouping": "group_by group_by_single group_adjacent_single "
    "group_adjacent group_starting_with group_ending_with",
    "library.instructions.keys": "Key",
    "library.instructions.result_documents": "open_result close_result current_output_uri",
    "library.instructions.sorting": "sort_by sort_order",
    "library.instructions.validation": "start_untyped end_untyped typed_shallow_copy",
    "rules.indexes": "RuleIndex",
    "rules.linkage": "Linkage",
    "output.attempts": "send_misplaceable",
    "model.core": "TreeBuilder SequenceBuilder StringBuilder text_document",
    "library.functions.nodes": "count_preceding_siblings",
    "model.tags": "Tag",
    "interface.packing": "PackedFiles",
    "library.regex.compiled": "Regex",
    "rules.modes": "Mode Rule NO_PARAMS UNSET in_mode in_rule node_with_children",
    "schemas.extra": "load_schema",
    "library.claims": "Claim",
    "library.searches": "fill once once_until_error complete joined joined_until_error "
    "joined_by_attribute as_choices",
    "model.tree.walks": "Walk",
    "model.tree.candidates": "having",
    "streaming.forks": "fork",
    "streaming.groups": "numbered_adjacent numbered_starting_with numbered_ending_with whole_groups "
    "streamed_groups streamed_members held_members",
    "streaming.merging": "streamed_merge",
    "streaming.modes": "StreamingMode",
    "streaming.nodes": "is_open hold",
    "streaming.opening": "streamed_document",
    "streaming.reductions": "as_list atomized_parents first_two streamed_truth streamed_count "
    "streamed_instance_of reduced_sum reduced_avg reduced_min reduced_max "
    "reduced_distinct_values map_of_entries",
    "streaming.selections": "streamed_children streamed_descendants streamed_ancestors streamed_outermost "
    "streamed_range streamed_item streamed_checked streamed_insertion",
    "streaming.values": "streamed_values",
    "interface.schematron.rules": "Schematron",
    "interface.stylesheet": "Stylesheet",
    "model.tree.axes": "ancestors ancestors_or_self nearest document_of in_document_order path_result "
    "context_node on_axis only_nodes union intersect difference compare_nodes",
    "model.values.arithmetic": "add subtract multiply divide modulo integer_divide plus negate integer_range "
    "divide_decimals divide_doubles modulo_integers modulo_doubles divide_integers_whole",
    "model.values.arrays": "Array",
    "model.values.atomic": "Untyped QName NAN INFINITY Decimal",
    "model.values.casting": "cast castable to_string to_double string_to_number string_to_double "
    "string_to_boolean string_to_decimal string_to_integer integer_to_string double_to_string",
    "model.values.collations": "find_collation",
    "model.values.comparison": "compare_values compare_pair compare_general compare_compatible "
    "equals_text differs_from_text",
    "model.values.conversion": "atomize effective_boolean item_boolean string_value exactly_one at_most_one "
    "treat convert convert_item treat_item only_node item_number only_string callee",
    "model.values.function_items": "FunctionItem",
    "model.values.lookup": "lookup lookup_all",
    "model.values.maps": "make_map",
    "model.values.sequences": "item_at concatenated",
    "model.values.type_parser": "sequence_type item_type",
    "interface.watching": "Site WatchedMode site_entered site_left",
}

HOMES = {name: "xslc_runtime." + module for module, names in _BY_MODULE.items() for name in names.split()}
