/* A node: a view of one row, which lives only while Python refers to it. Its accessors are here.
 *
 * A row has at most one node at a time, so identity works as it does for linked nodes. A node owns its tree
 * and its parent, and nothing owns it back, so most nodes are freed without the cycle collector.
 */
#include "native.h"

PyTypeObject *NodeType;

static void leave_row(Node *node)
{
    row_of(node)->object = node->value;
    row_of(node)->has_node = false;
}

/* From Python 3.14, with little stack left, a node may wait to be freed. It must not come back to life. */
static inline bool has_live_node(Row *row)
{
    if (row->has_node && Py_REFCNT(row->object) == 0) leave_row((Node *)row->object);
    return row->has_node;
}

/* A node for a row that has none. It lacks its parent. */
static Node *new_node(Tree *tree, int32_t at)
{
    PyObject *tag = tree_tag(tree, at);
    Node *node = tag == NULL ? NULL : PyObject_GC_New(Node, NodeType);
    if (node == NULL) return Py_XDECREF(tag), NULL;
    Row *row = &tree->rows[at];
    node->tag = tag;
    node->kind = kind_names[kind_of(row)];
    node->parent = NULL;
    node->value = row->object;
    node->tree = (Tree *)Py_NewRef(tree);
    node->row = at;
    row->object = (PyObject *)node;
    row->has_node = true;
    PyObject_GC_Track(node);
    return node;
}

static Node *new_node_with_ancestors(Tree *tree, int32_t at)
{
    Node *node = new_node(tree, at);
    for (Node *child = node; child != NULL; child = (Node *)child->parent) {
        at = tree->rows[at].parent;
        if (at < 0 || has_live_node(&tree->rows[at])) {
            child->parent = Py_NewRef(at < 0 ? Py_None : tree->rows[at].object);
            return node;
        }
        child->parent = (PyObject *)new_node(tree, at);
    }
    return Py_XDECREF(node), NULL;
}

PyObject *node_at(Tree *tree, int32_t at)
{
    if (has_live_node(&tree->rows[at])) return Py_NewRef(tree->rows[at].object);
#if PY_VERSION_HEX < 0x030C0000
    /* An allocation can run the collector, and so Python code, which could meet a node with no parent. */
    if (PyGC_Disable()) {
        Node *node = new_node_with_ancestors(tree, at);
        PyGC_Enable();
        return (PyObject *)node;
    }
#endif
    return (PyObject *)new_node_with_ancestors(tree, at);
}

/* It frees the ancestors in a loop, since a tree can be too deep for recursion. */
static void node_dealloc(Node *node)
{
    PyObject *parent = node->parent;
    PyObject_GC_UnTrack(node);
    if (row_of(node)->object == (PyObject *)node) leave_row(node);
    Py_DECREF(node->tag);
    Py_DECREF(node->tree);
    PyObject_GC_Del(node);
    Py_DECREF(NodeType);
    while (is_set(parent) && Py_REFCNT(parent) == 1) {
        PyObject *next = ((Node *)parent)->parent;
        ((Node *)parent)->parent = NULL;
        Py_DECREF(parent);
        parent = next;
    }
    Py_XDECREF(parent);
}

static int node_traverse(Node *node, visitproc visit, void *arg)
{
    Py_VISIT(NodeType);
    Py_VISIT(node->tree);
    Py_VISIT(node->parent);
    return 0;
}

/* Names. */

static bool is_element(const Node *node) { return kind_of(row_of(node)) == ELEMENT; }

static PyObject *own_name(const Node *node) { return name_of(node->tree, node->row); }

static PyObject *node_name(Node *node, void *closure)
{
    Kind kind = kind_of(row_of(node));
    if (kind == ELEMENT) return Py_NewRef(node->tag);
    return Py_NewRef(kind == ATTRIBUTE || kind == INSTRUCTION ? own_name(node) : empty_string);
}

static bool is_attribute_in_namespace(const Node *node)
{
    return kind_of(row_of(node)) == ATTRIBUTE && starts_with(own_name(node), '{');
}

PyObject *node_prefix(Node *node, void *closure)
{
    if (is_attribute_in_namespace(node))
        return PyObject_GetItem(TAG(own_name((Node *)node->parent), TAG_PREFIXES), own_name(node));
    return Py_NewRef(is_element(node) ? TAG(own_name(node), TAG_PREFIX) : empty_string);
}

/* The local part or the URI of an attribute's name. */
static PyObject *part_of_name(Node *node, bool is_local)
{
    PyObject *name = own_name(node);
    Py_ssize_t length = PyUnicode_GET_LENGTH(name), brace = PyUnicode_FindChar(name, '}', 0, length, -1);
    return is_local ? PyUnicode_Substring(name, brace + 1, length) : PyUnicode_Substring(name, 1, brace);
}

static PyObject *node_local_name(Node *node, PyObject *unused)
{
    if (is_element(node)) return Py_NewRef(TAG(own_name(node), TAG_LOCAL));
    return is_attribute_in_namespace(node) ? part_of_name(node, true) : node_name(node, NULL);
}

static PyObject *node_namespace_uri(Node *node, PyObject *unused)
{
    if (is_element(node)) return Py_NewRef(TAG(own_name(node), TAG_URI));
    return is_attribute_in_namespace(node) ? part_of_name(node, false) : Py_NewRef(empty_string);
}

static PyObject *node_lexical_name(Node *node, PyObject *unused)
{
    if (is_element(node)) return Py_NewRef(TAG(own_name(node), TAG_LEXICAL));
    if (!is_attribute_in_namespace(node)) return node_name(node, NULL);
    PyObject *prefix = node_prefix(node, NULL), *local = prefix == NULL ? NULL : part_of_name(node, true);
    PyObject *name = local == NULL ? NULL : PyUnicode_FromFormat("%S:%U", prefix, local);
    Py_XDECREF(prefix);
    Py_XDECREF(local);
    return name;
}

static PyObject *node_start_tag(Node *node, PyObject *unused)
{
    if (is_element(node)) return tree_start_tag(node->tree, node->row);
    return fail_for_type("an element", (PyObject *)node), NULL;
}

/* The Tags with which the elements at or below it were made, each once. */
static PyObject *node_own_tags(Node *node, PyObject *unused)
{
    PyObject *tags = PySet_New(NULL);
    const Row *rows = node->tree->rows;
    for (int32_t at = node->row; tags != NULL && at < row_of(node)->end; at++)
        if (kind_of(&rows[at]) == ELEMENT && PySet_Add(tags, name_of(node->tree, at)) < 0) Py_CLEAR(tags);
    return tags;
}

/* Values. */

static PyObject *node_string(Node *node, PyObject *unused) { return tree_string(node->tree, node->row); }

static PyObject *node_typed_value(Node *node, PyObject *unused)
{
    Kind kind = kind_of(row_of(node));
    PyObject *value = node_string(node, NULL);
    if (value != NULL && kind != COMMENT && kind != INSTRUCTION)
        Py_SETREF(value, PyObject_CallOneArg(python.Untyped, value));
    PyObject *values = value == NULL ? NULL : PyTuple_Pack(1, value);
    Py_XDECREF(value);
    return values;
}

static PyObject *node_get(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("get", count, 1, 2) < 0 || check_string(args[0]) < 0) return NULL;
    int32_t at = tree_find_attribute(node->tree, node->row, args[0]);
    return at >= 0 ? tree_string(node->tree, at) : Py_NewRef(count == 2 ? args[1] : Py_None);
}

static PyObject *node_attribute(Node *node, PyObject *name)
{
    if (check_string(name) < 0) return NULL;
    int32_t at = tree_find_attribute(node->tree, node->row, name);
    return at >= 0 ? node_at(node->tree, at) : Py_NewRef(Py_None);
}

static PyObject *node_attribute_items(Node *node, PyObject *unused)
{
    PyObject *attributes = tree_attribute_dict(node->tree, node->row);
    if (attributes != NULL)
        Py_SETREF(attributes, attributes == Py_None ? Py_NewRef(empty_tuple) : PyDict_Items(attributes));
    return attributes;
}

/* Its place in its tree, and what the tree knows. */

static PyObject *node_root(Node *node, PyObject *unused) { return node_at(node->tree, 0); }

static PyObject *node_order(Node *node, PyObject *unused)
{
    return Py_BuildValue("Li", node->tree->number, (int)node->row);
}

static PyObject *or_none(PyObject *object) { return Py_NewRef(object == NULL ? Py_None : object); }

PyObject *node_base_uri(Node *node, PyObject *unused)
{
    if (node->tree->has_inner_bases) return CALL_METHOD(resolved_base_uri, (PyObject *)node);
    return or_none(node->tree->base_uri);
}

static PyObject *node_line_in_table(Node *node, void *closure) { return PyLong_FromLong(row_of(node)->line); }

/* `closure` is the offset of a field of the tree. */
static PyObject *get_of_tree(Node *node, void *closure) { return or_none(SLOT(node->tree, (size_t)closure)); }

static PyObject *get_of_document(Node *node, void *closure)
{
    return kind_of(row_of(node)) == DOCUMENT ? get_of_tree(node, closure) : Py_NewRef(Py_None);
}

static int set_of_document(Node *node, PyObject *value, void *closure)
{
    if (kind_of(row_of(node)) != DOCUMENT) return fail_for_type("a document", (PyObject *)node);
    Py_XSETREF(SLOT(node->tree, (size_t)closure), Py_XNewRef(value));
    return 0;
}

static PyObject *node_indexed(Node *node, PyObject *make)
{
    PyObject *key = Py_BuildValue("iO", (int)node->row, make);
    if (key == NULL) return NULL;
    PyObject *index = Py_XNewRef(tree_find_kept(node->tree, key));
    if (index == NULL && !PyErr_Occurred()) {
        index = PyObject_CallOneArg(make, (PyObject *)node);
        if (index != NULL && tree_keep(node->tree, key, index) < 0) Py_CLEAR(index);
    }
    Py_DECREF(key);
    return index;
}

/* What is kept holds nodes, and so the tree. Without it, the tree is freed with its last node. */
static PyObject *node_release(Node *node, PyObject *unused)
{
    /* The dict itself stays, as a lookup in another thread may be under way. */
    if (node->tree->kept != NULL) PyDict_Clear(node->tree->kept);
    Py_RETURN_NONE;
}

static PyObject *node_copy_to(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("copy_to", count, 1, 2) < 0) return NULL;
    return none_unless_failed(copy_node(node, args[0], count == 1 || args[1] != Py_False));
}

#define AXIS_METHOD(name) METHOD(#name, axis_##name, METH_FASTCALL),
#define ACCESSOR(name) METHOD(#name, node_##name, METH_NOARGS)
#define IN_TREE(field) (void *)offsetof(Tree, field)

int add_node_type(PyObject *module)
{
    static PyMethodDef methods[] = {
        AXES(AXIS_METHOD)
        ACCESSOR(attribute_items), ACCESSOR(base_uri), ACCESSOR(lexical_name), ACCESSOR(local_name),
        ACCESSOR(namespace_uri), ACCESSOR(order), ACCESSOR(own_tags), ACCESSOR(release), ACCESSOR(root),
        ACCESSOR(start_tag), ACCESSOR(string), ACCESSOR(typed_value),
        METHOD("attribute", node_attribute, METH_O),
        METHOD("copy_to", node_copy_to, METH_FASTCALL),
        METHOD("get", node_get, METH_FASTCALL),
        METHOD("indexed", node_indexed, METH_O),
        {0}};
    /* CPython reads such members as fast as __slots__, and a getter more slowly. */
    static PyMemberDef members[] = {
        {"tag", T_OBJECT_EX, offsetof(Node, tag), READONLY, NULL},
        {"kind", T_OBJECT_EX, offsetof(Node, kind), READONLY, NULL},
        {"parent", T_OBJECT_EX, offsetof(Node, parent), READONLY, NULL},
        {"row", T_INT, offsetof(Node, row), READONLY, NULL},
        {0}};
    static PyGetSetDef getters[] = {
        {"name", (getter)node_name, NULL, NULL, NULL},
        {"prefix", (getter)node_prefix, NULL, NULL, NULL},
        {"line_in_table", (getter)node_line_in_table, NULL, NULL, NULL},
        {"base_of_tree", (getter)get_of_tree, NULL, NULL, IN_TREE(base_uri)},
        {"details", (getter)get_of_tree, NULL, NULL, IN_TREE(details)},
        {"uri", (getter)get_of_document, (setter)set_of_document, NULL, IN_TREE(uri)},
        {"origin", (getter)get_of_document, (setter)set_of_document, NULL, IN_TREE(origin)},
        {0}};
    static PyType_Slot slots[] = {
        {Py_tp_methods, methods}, {Py_tp_members, members}, {Py_tp_getset, getters},
        {Py_tp_traverse, node_traverse}, {Py_tp_dealloc, node_dealloc}, {0}};
    static PyType_Spec spec = {"xslc_runtime.model._native.NativeNode", sizeof(Node), 0,
                               Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    return (NodeType = add_type(module, &spec, python.NodeBase, NULL)) == NULL ? -1 : 0;
}
