/* Copies a node to any receiver, straight from its rows. A native receiver gets no Python calls at all. */
#include "native.h"

typedef struct {
    Tree *tree;
    PyObject *out;
    /* The same as `out`, if that is native. */
    Receiver *native;
    bool namespaces;
} Copy;

static int send_end(const Copy *copy)
{
    return copy->native != NULL ? receiver_end(copy->native) : status_of(CALL_METHOD(end, copy->out));
}

/* A part of a text node, in bytes from its start. */
static int send_part(const Copy *copy, Row *row, size_t start, size_t end, bool is_raw)
{
    bool is_whole = end - start == row->length;
    if (start == end && !is_whole) return 0;
    Text text = {start == end ? "" : copy->tree->text.data + row->start + start, end - start,
                 is_whole ? *value_of(row) : NULL, NULL};
    if (copy->native != NULL && !is_raw) return receiver_text(copy->native, &text);
    PyObject *string = string_of(&text);
    if (string == NULL) return -1;
    int status =
        status_of(PyObject_CallMethodOneArg(copy->out, is_raw ? method.raw_text : method.text, string));
    Py_DECREF(string);
    return status;
}

static int send_text(const Copy *copy, int32_t at)
{
    Row *row = &copy->tree->rows[at];
    size_t start = 0;
    for (Py_ssize_t i = 0; row->name != 0 && i < PyList_GET_SIZE(name_of(copy->tree, at)); i++) {
        size_t end = PyLong_AsSize_t(PyList_GET_ITEM(name_of(copy->tree, at), i));
        if (send_part(copy, row, start, end, i % 2 == 1) < 0) return -1;
        start = end;
    }
    return send_part(copy, row, start, row->length, false);
}

static int send_comment_or_instruction(const Copy *copy, int32_t at)
{
    PyObject *value = tree_string(copy->tree, at);
    if (value == NULL) return -1;
    int status =
        status_of(kind_of(&copy->tree->rows[at]) == COMMENT
                      ? CALL_METHOD(comment, copy->out, value)
                      : CALL_METHOD(processing_instruction, copy->out, name_of(copy->tree, at), value));
    Py_DECREF(value);
    return status;
}

static PyObject *tag_of_copy(const Copy *copy, int32_t at, bool is_top, PyObject *attributes)
{
    Tree *tree = copy->tree;
    PyObject *own = name_of(tree, at);
    if (!copy->namespaces)
        return CALL_METHOD(without_namespaces, own, attributes == Py_None ? empty_tuple : attributes);
    /* An element gets the other namespaces from the copy of its parent, unless that passes none down. */
    if (!is_top && TAG(name_of(tree, tree->rows[at].parent), TAG_INHERIT) == Py_True) return Py_NewRef(own);
    PyObject *tag = tree_start_tag(tree, at);
    if (tag != NULL && TAG(own, TAG_INHERIT) != Py_True)
        Py_SETREF(tag, CALL_METHOD(inheriting, tag, Py_False));
    return tag;
}

static int send_start(const Copy *copy, int32_t at, bool is_top)
{
    PyObject *attributes = tree_attribute_dict(copy->tree, at);
    PyObject *tag = attributes == NULL ? NULL : tag_of_copy(copy, at, is_top, attributes);
    int status = tag == NULL            ? -1
                 : copy->native != NULL ? receiver_open(copy->native, tag, attributes)
                                        : status_of(CALL_METHOD(open, copy->out, tag, attributes));
    Py_XDECREF(tag);
    Py_XDECREF(attributes);
    return status;
}

/* The rows from `first` up to `end`, which are children of one parent with all that is below them. */
static int send_rows(const Copy *copy, int32_t first, int32_t end)
{
    const Row *rows = copy->tree->rows;
    int32_t outer = first < end ? rows[first].parent : -1, open = outer;
    for (int32_t at = first;; at++) {
        for (; open != outer && rows[open].end == at; open = rows[open].parent)
            if (send_end(copy) < 0) return -1;
        if (at == end) return 0;
        int status = 0;
        switch (kind_of(&rows[at])) {
        case ELEMENT:
            status = send_start(copy, at, open == outer);
            open = at;
            break;
        case TEXT: status = send_text(copy, at); break;
        case ATTRIBUTE: break;
        default: status = send_comment_or_instruction(copy, at);
        }
        if (status < 0) return -1;
    }
}

static int send_attribute(const Copy *copy, Node *node)
{
    PyObject *name = name_of(node->tree, node->row), *value = tree_string(node->tree, node->row);
    PyObject *prefix = value == NULL ? NULL : node_prefix(node, NULL);
    int status = prefix == NULL         ? -1
                 : copy->native != NULL ? receiver_attribute(copy->native, name, value, prefix)
                                        : status_of(CALL_METHOD(attribute, copy->out, name, value, prefix));
    Py_XDECREF(value);
    Py_XDECREF(prefix);
    return status;
}

static int send_document(const Copy *copy, Node *node)
{
    if (copy->native != NULL && !keeps_items(copy->native)) {
        receiver_empty_text(copy->native);
        if (send_rows(copy, 1, row_of(node)->end) < 0) return -1;
        return receiver_empty_text(copy->native), 0;
    }
    PyObject *children = axis_children(node, NULL, 0);
    if (children == NULL) return -1;
    PyObject *args[] = {(PyObject *)node, children, copy->out, copy->namespaces ? Py_True : Py_False};
    int status = status_of(PyObject_Vectorcall(python.copy_document, args, Py_ARRAY_LENGTH(args), NULL));
    Py_DECREF(children);
    return status;
}

int copy_node(Node *node, PyObject *out, bool namespaces)
{
    Copy copy = {node->tree, out, PyObject_TypeCheck(out, ReceiverType) ? (Receiver *)out : NULL, namespaces};
    switch (kind_of(row_of(node))) {
    case DOCUMENT: return send_document(&copy, node);
    case ATTRIBUTE: return send_attribute(&copy, node);
    default: return send_rows(&copy, node->row, row_of(node)->end);
    }
}
