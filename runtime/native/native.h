/* What the files of the native core share. README.md explains the design.
 *
 * A function that returns int gives -1 with an exception set, and one that returns a pointer gives NULL.
 * A returned object is a new reference unless its comment says that it is borrowed.
 */
#ifndef XSLC_NATIVE_H
#define XSLC_NATIVE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <structmember.h>

/* A row of a method table. The cast is the usual one for METH_FASTCALL. */
#define METHOD(name, function, flags) {name, (PyCFunction)(void (*)(void))function, flags, NULL}

/* module.c: what is taken from Python ------------------------------------------------------------------ */

typedef enum { DOCUMENT, ELEMENT, ATTRIBUTE, TEXT, COMMENT, INSTRUCTION, KIND_COUNT } Kind;

/* The names of native_bases.py. */
#define IMPORTED(X)                                                                                          \
    X(AFTER_ATOMIC) X(NO_NAMESPACES) X(XML_BASE) X(NodeBase) X(Receiver) X(SequenceBuilderBase)              \
    X(StringBuilderBase) X(Tag) X(TreeBuilderBase) X(Untyped) X(copy_document) X(in_document_order)          \
    X(next_tree_number)
/* The Python methods that C calls. */
#define CALLED(X)                                                                                            \
    X(attribute) X(base_uri) X(comment) X(copy) X(end) X(end_special) X(finish) X(hold) X(inheriting)        \
    X(item) X(open) X(open_special) X(placed) X(processing_instruction) X(raw_text) X(resolved_base_uri)     \
    X(text) X(uprooted) X(without_namespaces) X(write_attribute) X(hold_rest)
#define FIELD(name) PyObject *name;
extern struct Imported { IMPORTED(FIELD) } python;
extern struct Called { CALLED(FIELD) } method;
/* By kind: its name, and the tag of a node that has no name of its own. */
extern PyObject *kind_names[KIND_COUNT], *kind_tags[KIND_COUNT];
extern PyObject *empty_string, *empty_tuple;

/* C reads the __slots__ of Python classes directly. `names` ends with NULL. */
int find_slots(PyObject *type, const char *const *names, Py_ssize_t *offsets);
#define SLOT(object, offset) (*(PyObject **)((char *)(object) + (offset)))

enum { TAG_NAME, TAG_LOCAL, TAG_URI, TAG_PREFIX, TAG_LEXICAL, TAG_NAMESPACES, TAG_PREFIXES, TAG_INHERIT };
extern Py_ssize_t tag_slots[];
#define TAG(tag, slot) SLOT(tag, tag_slots[slot])

PyTypeObject *add_type(PyObject *module, PyType_Spec *spec, PyObject *base, PyTypeObject *second_base);
int check_count(const char *function, Py_ssize_t given, Py_ssize_t least, Py_ssize_t most);
int fail_for_type(const char *wanted, PyObject *given);

static inline bool is_set(PyObject *object) { return object != NULL && object != Py_None; }

static inline int check_string(PyObject *object)
{
    if (!PyUnicode_Check(object)) return fail_for_type("a str", object);
#if PY_VERSION_HEX < 0x030C0000
    return PyUnicode_READY(object);
#else
    return 0;
#endif
}

/* `inherit` is the last of these slots that Tag sets. */
static inline bool is_tag(PyObject *tag)
{
    return Py_IS_TYPE(tag, (PyTypeObject *)python.Tag) && TAG(tag, TAG_INHERIT) != NULL &&
           PyUnicode_Check(TAG(tag, TAG_NAME)) && PyUnicode_Check(TAG(tag, TAG_PREFIX));
}

static inline int check_tag(PyObject *tag) { return is_tag(tag) ? 0 : fail_for_type("a Tag", tag); }

/* The status of a call whose result is not wanted, and the result of a method that only has a status. */
static inline int status_of(PyObject *result)
{
    Py_XDECREF(result);
    return result == NULL ? -1 : 0;
}

static inline PyObject *none_unless_failed(int status) { return status < 0 ? NULL : Py_NewRef(Py_None); }

#define CALL_METHOD(name, ...)                                                                               \
    PyObject_VectorcallMethod(method.name, (PyObject *[]){__VA_ARGS__},                                      \
                              sizeof((PyObject *[]){__VA_ARGS__}) / sizeof(PyObject *), NULL)

/* text.c: buffers, and strings as UTF-8 ---------------------------------------------------------------- */

typedef struct {
    char *data;
    size_t size, capacity;
} Buffer;

/* Some UTF-8, in which a lone surrogate is allowed. `string` has the same text, or is NULL. */
typedef struct {
    const char *data;
    size_t size;
    PyObject *string;
    /* Owns `data`, where `string` cannot. */
    PyObject *encoded;
} Text;

int buffer_grow(Buffer *buffer, size_t more);
void buffer_free(Buffer *buffer);
int buffer_add_string(Buffer *buffer, PyObject *string);
/* Follow it with text_release. */
int text_of(PyObject *string, Text *text);
PyObject *decode(const char *data, size_t size);
PyObject *exact_string(PyObject *string);

static inline int buffer_add(Buffer *buffer, const void *data, size_t size)
{
    if (size == 0) return 0;
    if (buffer->capacity - buffer->size < size && buffer_grow(buffer, size) < 0) return -1;
    memcpy(buffer->data + buffer->size, data, size);
    buffer->size += size;
    return 0;
}

static inline void text_release(Text *text) { Py_XDECREF(text->encoded); }

static inline PyObject *string_of(const Text *text)
{
    return text->string != NULL ? Py_NewRef(text->string) : decode(text->data, text->size);
}

static inline bool same_string(PyObject *a, PyObject *b)
{
    Py_ssize_t length = PyUnicode_GET_LENGTH(a);
    return a == b || (length == PyUnicode_GET_LENGTH(b) && PyUnicode_KIND(a) == PyUnicode_KIND(b) &&
                      memcmp(PyUnicode_DATA(a), PyUnicode_DATA(b), length * PyUnicode_KIND(a)) == 0);
}

static inline bool starts_with(PyObject *string, Py_UCS4 first)
{
    return PyUnicode_GET_LENGTH(string) > 0 && PyUnicode_READ_CHAR(string, 0) == first;
}

static inline bool is_blank(const char *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (data[i] != ' ' && data[i] != '\n' && data[i] != '\t' && data[i] != '\r') return false;
    return true;
}

/* tree.c: the table of a tree -------------------------------------------------------------------------- */

typedef struct Node Node;

/* Rows are in document order. An element's attributes come right after it. */
typedef struct {
    /* The row's node, borrowed, while `has_node`. Otherwise its value or NULL; see value_of. */
    PyObject *object;
    /* The parent's row or -1, and the row after the last descendant. */
    int32_t parent, end;
    /* Where the string value is: in `text` for text, elements and documents, and otherwise in `values`. */
    uint32_t start, length;
    /* The place of its name in `names`, from 1, or 0. */
    uint32_t name : 30;
    uint32_t has_node : 1;
    /* Whether a long search has begun here. */
    uint32_t was_searched : 1;
    /* The kind in the low three bits, and above them a hash of the name. */
    uint16_t key;
    uint16_t line;
} Row;

typedef struct {
    PyObject_HEAD
    Row *rows;
    int32_t count, capacity;
    Buffer text, values;
    /* Objects: the Tags of elements, the names of attributes and the targets of instructions. Text of which
     * some had its escaping disabled has a list here, of the start and the end of each such part. */
    Buffer names;
    long long number;
    PyObject *base_uri, *uri, *origin;
    /* For a tree that was read from lxml, its SourceDetails. Each of its Tags has all namespaces in scope. */
    PyObject *details;
    /* A dict of long searches and indexes, or NULL. */
    PyObject *kept;
    /* Whether some node's base URI may differ from the root's. */
    bool has_inner_bases;
} Tree;

struct Node {
    PyObject_HEAD
    PyObject *tag, *kind, *parent, *value;
    Tree *tree;
    int32_t row;
};

extern PyTypeObject *TreeType, *NodeType;

static inline Kind kind_of(const Row *row) { return (Kind)(row->key & 7); }
static inline Row *row_of(const Node *node) { return &node->tree->rows[node->row]; }
static inline bool is_node(PyObject *object) { return Py_IS_TYPE(object, NodeType); }

/* Borrowed. The row must have one. */
static inline PyObject *name_of(const Tree *tree, int32_t at)
{
    return ((PyObject **)tree->names.data)[tree->rows[at].name - 1];
}

/* Where the string value of a leaf is kept, or the Placement of a built element, once it has been asked for.
 * A node holds it for its row, which saves a word in each row. So the place moves whenever Python runs. */
static inline PyObject **value_of(Row *row)
{
    return row->has_node ? &((Node *)row->object)->value : &row->object;
}

static inline uint16_t key_for(Kind kind, PyObject *name)
{
    /* That of str itself, which cannot fail or run a subclass's code. */
    return (uint16_t)((size_t)PyUnicode_Type.tp_hash(name) << 3 | kind);
}

static inline int32_t first_child(const Tree *tree, int32_t parent)
{
    int32_t at = parent + 1;
    while (at < tree->rows[parent].end && kind_of(&tree->rows[at]) == ATTRIBUTE) at++;
    return at;
}

int add_tree_type(PyObject *module);
Tree *tree_new(PyObject *base_uri);
/* Make room for so many rows in all. */
int tree_reserve(Tree *tree, size_t count);
/* The new row has no name and an empty value. */
int32_t tree_add_row(Tree *tree, Kind kind, int32_t parent);
/* It gives the key for the rows that have this name. */
int32_t tree_add_name(Tree *tree, Kind kind, PyObject *name);
int tree_name_row(Tree *tree, int32_t at, PyObject *name);
int tree_add_text(Tree *tree, int32_t parent, const Text *text);
void tree_close_row(Tree *tree, int32_t at);
PyObject *tree_string(Tree *tree, int32_t at);
PyObject *tree_tag(Tree *tree, int32_t at);
PyObject *tree_start_tag(Tree *tree, int32_t at);
int32_t tree_find_attribute(const Tree *tree, int32_t element, PyObject *name);
PyObject *tree_attribute_dict(Tree *tree, int32_t element);
/* Borrowed, and NULL without an exception if there is none. */
PyObject *tree_find_kept(Tree *tree, PyObject *key);
int tree_keep(Tree *tree, PyObject *key, PyObject *value);
void forget_cached_names(void);

/* node.c and axes.c ------------------------------------------------------------------------------------ */

int add_node_type(PyObject *module);
PyObject *node_at(Tree *tree, int32_t at);
PyObject *node_prefix(Node *node, void *closure);
PyObject *node_base_uri(Node *node, PyObject *unused);

#define AXES(X)                                                                                              \
    X(attributes) X(children) X(content) X(descendants) X(element_names) X(elements) X(first)                \
    X(first_string) X(follow) X(following) X(following_siblings) X(having_keys) X(named) X(named_with)       \
    X(preceding) X(preceding_siblings) X(strings)
#define DECLARE_AXIS(name) PyObject *axis_##name(Node *node, PyObject *const *args, Py_ssize_t count);
AXES(DECLARE_AXIS)

int add_iterator_type(PyObject *module);
PyObject *in_document_order(PyObject *module, PyObject *nodes);

/* receiver.c and copying.c ----------------------------------------------------------------------------- */

typedef struct Receiver Receiver;

/* A receiver's own part of each event. No start tag is being held, and the arguments have been checked. */
typedef struct {
    /* `attributes` is a dict or NULL. */
    int (*open)(Receiver *self, PyObject *tag, PyObject *attributes);
    int (*end)(Receiver *self);
    int (*text)(Receiver *self, const Text *text);
} Events;

struct Receiver {
    PyObject_HEAD
    /* The slots of Python's Receiver, in the order in which Python lays them out. */
    PyObject *after_empty_string, *attributes, *draft, *final, *pending;
    const Events *events;
    /* The elements that are open. */
    Py_ssize_t depth;
    /* For a sequence builder: the items so far, and the base URI of the next element, if it is a copy. */
    PyObject *items, *copied_base;
};

extern PyTypeObject *ReceiverType;

static inline bool keeps_items(const Receiver *self)
{
    return self->items != NULL && self->depth == 0 && !is_set(self->pending);
}

int add_receiver_type(PyObject *module);
Receiver *receiver_new(PyTypeObject *type, const Events *events);
int receiver_traverse(Receiver *self, visitproc visit, void *arg);
int receiver_clear(Receiver *self);
void receiver_free(Receiver *self);
int receiver_flush(Receiver *self);
void receiver_empty_text(Receiver *self);
int receiver_open(Receiver *self, PyObject *tag, PyObject *attributes);
int receiver_end(Receiver *self);
int receiver_text(Receiver *self, const Text *text);
int receiver_attribute(Receiver *self, PyObject *name, PyObject *value, PyObject *prefix);
/* Each type gets the common methods itself, since CPython calls a method faster on its own type. */
int add_receiver_methods(PyTypeObject *type);

int copy_node(Node *node, PyObject *out, bool namespaces);

/* builders.c, markup.c and reader.c -------------------------------------------------------------------- */

int add_builder_types(PyObject *module);
PyObject *text_document(PyObject *module, PyObject *const *args, Py_ssize_t count);
int add_markup_type(PyObject *module);
int add_reader_type(PyObject *module);

#endif
