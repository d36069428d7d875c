/* A tree as a table of rows, with its text in one buffer: adding to it, and reading a row. */
#include "native.h"

PyTypeObject *TreeType;

Tree *tree_new(PyObject *base_uri)
{
    PyObject *number = PyObject_CallNoArgs(python.next_tree_number);
    if (number == NULL) return NULL;
    Tree *tree = (Tree *)PyType_GenericAlloc(TreeType, 0);
    if (tree != NULL) {
        tree->number = PyLong_AsLongLong(number);
        tree->base_uri = Py_XNewRef(base_uri);
    }
    Py_DECREF(number);
    return tree;
}

static int too_large(void)
{
    PyErr_SetString(PyExc_MemoryError, "a tree cannot have more than 2**30 nodes, or 4 GB of text");
    return -1;
}

int32_t tree_add_row(Tree *tree, Kind kind, int32_t parent)
{
    if (tree->count == tree->capacity) {
        if (tree->capacity > INT32_MAX / 2) return too_large();
        int32_t capacity = tree->capacity == 0 ? 2 : 2 * tree->capacity;
        Row *rows = tree->rows;
        if (PyMem_Resize(rows, Row, (size_t)capacity) == NULL) return PyErr_NoMemory(), -1;
        tree->rows = rows;
        tree->capacity = capacity;
    }
    bool is_in_text = kind == DOCUMENT || kind == ELEMENT || kind == TEXT;
    size_t start = is_in_text ? tree->text.size : tree->values.size;
    if (start > UINT32_MAX) return too_large();
    int32_t at = tree->count++;
    tree->rows[at] = (Row){.parent = parent, .end = at + 1, .start = (uint32_t)start, .key = kind};
    return at;
}

/* `name` is a Tag for an element, and otherwise a str. */
void tree_name_row(Tree *tree, int32_t at, PyObject *name)
{
    Row *row = &tree->rows[at];
    Kind kind = kind_of(row);
    row->name = Py_NewRef(name);
    row->key = key_for(kind, kind == ELEMENT ? TAG(name, TAG_NAME) : name);
    if (kind == ATTRIBUTE && same_string(name, python.XML_BASE)) tree->has_inner_bases = true;
}

/* It joins any text node that is the parent's last child. */
int tree_add_text(Tree *tree, int32_t parent, const Text *text)
{
    if (text->size > UINT32_MAX - tree->text.size) return too_large();
    int32_t at = tree->count - 1;
    if (at >= 0 && kind_of(&tree->rows[at]) == TEXT && tree->rows[at].parent == parent) {
        Py_CLEAR(tree->rows[at].value);
    } else {
        if ((at = tree_add_row(tree, TEXT, parent)) < 0) return -1;
        if (text->string != NULL && PyUnicode_CheckExact(text->string))
            tree->rows[at].value = Py_NewRef(text->string);
    }
    if (buffer_add(&tree->text, text->data, text->size) < 0) return -1;
    tree->rows[at].length += (uint32_t)text->size;
    return 0;
}

void tree_close_row(Tree *tree, int32_t at)
{
    Row *row = &tree->rows[at];
    row->end = tree->count;
    row->length = (uint32_t)(tree->text.size - row->start);
}

PyObject *tree_string(Tree *tree, int32_t at)
{
    Row *row = &tree->rows[at];
    if (kind_of(row) == ELEMENT || kind_of(row) == DOCUMENT) {
        if (row->length == 0) return Py_NewRef(empty_string);
        /* Where all of the text is in one node, its string serves again. */
        Row *last = &tree->rows[row->end - 1];
        if (kind_of(last) != TEXT || last->length != row->length)
            return decode(tree->text.data + row->start, row->length);
        row = last;
    }
    if (row->value == NULL) {
        const Buffer *buffer = kind_of(row) == TEXT ? &tree->text : &tree->values;
        row->value = row->length == 0 ? Py_NewRef(empty_string) : decode(buffer->data + row->start, row->length);
    }
    return Py_XNewRef(row->value);
}

/* Two small caches, by the addresses of their keys, which they keep alive. The end of a run empties them. */
#define CACHE_SIZE 1024
static struct { PyObject *name, *tag; } attribute_tags[CACHE_SIZE];
static struct { PyObject *tag, *above, *placement; } placements[CACHE_SIZE];
static bool has_cached_names;

static size_t place_in_cache(const void *key, const void *other)
{
    has_cached_names = true;
    return (size_t)(((uint64_t)(uintptr_t)key * 31 + (uintptr_t)other) * 0x9E3779B97F4A7C15u >> 40) % CACHE_SIZE;
}

static void cache_placement(size_t place, PyObject *tag, PyObject *above, PyObject *placement)
{
    /* All three are in place before any old one is freed, since that may run Python code. */
    PyObject *old[] = {placements[place].tag, placements[place].above, placements[place].placement};
    placements[place].tag = Py_XNewRef(tag);
    placements[place].above = Py_XNewRef(above);
    placements[place].placement = Py_XNewRef(placement);
    for (size_t i = 0; i < Py_ARRAY_LENGTH(old); i++) Py_XDECREF(old[i]);
}

void forget_cached_names(void)
{
    if (!has_cached_names) return;
    has_cached_names = false;
    for (size_t place = 0; place < CACHE_SIZE; place++) {
        Py_CLEAR(attribute_tags[place].name);
        Py_CLEAR(attribute_tags[place].tag);
        if (placements[place].tag != NULL) cache_placement(place, NULL, NULL, NULL);
    }
}

static PyObject *attribute_tag(PyObject *name)
{
    size_t place = place_in_cache(name, NULL);
    if (attribute_tags[place].name != name) {
        PyObject *tag = PyUnicode_Concat(kind_tags[ATTRIBUTE], name);
        if (tag == NULL) return NULL;
        Py_XSETREF(attribute_tags[place].tag, tag);
        Py_XSETREF(attribute_tags[place].name, Py_NewRef(name));
    }
    return Py_NewRef(attribute_tags[place].tag);
}

PyObject *tree_tag(Tree *tree, int32_t at)
{
    const Row *row = &tree->rows[at];
    switch (kind_of(row)) {
    case ELEMENT: return Py_NewRef(TAG(row->name, TAG_NAME));
    case ATTRIBUTE: return attribute_tag(row->name);
    case INSTRUCTION: return PyUnicode_Concat(kind_tags[INSTRUCTION], row->name);
    default: return Py_NewRef(kind_tags[kind_of(row)]);
    }
}

/* Tag.placed, for an element whose parent has been placed. */
static int place_element(Tree *tree, int32_t at)
{
    Row *row = &tree->rows[at];
    bool is_top = row->parent < 0 || kind_of(&tree->rows[row->parent]) != ELEMENT;
    PyObject *above = is_top ? python.NO_NAMESPACES : PyTuple_GET_ITEM(tree->rows[row->parent].value, 1);
    size_t place = place_in_cache(row->name, above);
    PyObject *placement;
    if (placements[place].tag == row->name && placements[place].above == above) {
        placement = Py_NewRef(placements[place].placement);
    } else {
        if ((placement = CALL_METHOD(placed, row->name, above)) == NULL) return -1;
        if (!PyTuple_Check(placement) || PyTuple_GET_SIZE(placement) != 2) {
            fail_for_type("a Placement", placement);
            Py_DECREF(placement);
            return -1;
        }
        cache_placement(place_in_cache(row->name, above), row->name, above, placement);
    }
    /* Another thread may have got here first, and be using what it stored. */
    if (row->value == NULL) row->value = placement;
    else Py_DECREF(placement);
    return 0;
}

PyObject *tree_start_tag(Tree *tree, int32_t at)
{
    Row *rows = tree->rows;
    if (tree->details != NULL) {
        PyObject *tag = rows[at].name;
        return PyUnicode_GET_LENGTH(TAG(tag, TAG_PREFIX)) == 0 ? Py_NewRef(tag) : CALL_METHOD(uprooted, tag);
    }
    /* A tree can be too deep for recursion, so the ancestors that lack a place are listed first. */
    Buffer unplaced = {0};
    int status = 0;
    for (int32_t up = at; status == 0 && up >= 0; up = rows[up].parent) {
        if (kind_of(&rows[up]) != ELEMENT || rows[up].value != NULL) break;
        status = buffer_add(&unplaced, &up, sizeof up);
    }
    for (size_t i = unplaced.size / sizeof(int32_t); status == 0 && i > 0; i--)
        status = place_element(tree, ((int32_t *)unplaced.data)[i - 1]);
    buffer_free(&unplaced);
    return status < 0 ? NULL : Py_NewRef(PyTuple_GET_ITEM(rows[at].value, 0));
}

/* The attribute's row, or -1 with no exception. */
int32_t tree_find_attribute(const Tree *tree, int32_t element, PyObject *name)
{
    int32_t end = tree->rows[element].end;
    for (int32_t at = element + 1; at < end && kind_of(&tree->rows[at]) == ATTRIBUTE; at++)
        if (same_string(tree->rows[at].name, name)) return at;
    return -1;
}

/* The values by name, or None if there are none. */
PyObject *tree_attribute_dict(Tree *tree, int32_t element)
{
    int32_t end = first_child(tree, element);
    if (end == element + 1) return Py_NewRef(Py_None);
    PyObject *attributes = PyDict_New();
    for (int32_t at = element + 1; attributes != NULL && at < end; at++) {
        PyObject *value = tree_string(tree, at);
        if (value == NULL || PyDict_SetItem(attributes, tree->rows[at].name, value) < 0) Py_CLEAR(attributes);
        Py_XDECREF(value);
    }
    return attributes;
}

PyObject *tree_find_kept(Tree *tree, PyObject *key)
{
    return tree->kept == NULL ? NULL : PyDict_GetItemWithError(tree->kept, key);
}

int tree_keep(Tree *tree, PyObject *key, PyObject *value)
{
    if (tree->kept == NULL) {
        PyObject *kept = PyDict_New();
        if (kept == NULL) return -1;
        Py_XSETREF(tree->kept, kept);
    }
    return PyDict_SetItem(tree->kept, key, value);
}

/* The rows hold only strings and Tags, which cannot lead back to a tree. */
static int tree_traverse(Tree *tree, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE(tree));
    Py_VISIT(tree->origin);
    Py_VISIT(tree->details);
    Py_VISIT(tree->kept);
    return 0;
}

static int tree_clear(Tree *tree)
{
    Py_CLEAR(tree->origin);
    Py_CLEAR(tree->kept);
    return 0;
}

static void tree_dealloc(Tree *tree)
{
    PyTypeObject *type = Py_TYPE(tree);
    PyObject_GC_UnTrack(tree);
    /* Each tree in a long chain may be the origin of the next. */
    Py_TRASHCAN_BEGIN(tree, tree_dealloc)
    tree_clear(tree);
    Py_XDECREF(tree->details);
    Py_XDECREF(tree->base_uri);
    Py_XDECREF(tree->uri);
    for (int32_t at = 0; at < tree->count; at++) {
        Py_XDECREF(tree->rows[at].name);
        Py_XDECREF(tree->rows[at].value);
    }
    PyMem_Free(tree->rows);
    buffer_free(&tree->text);
    buffer_free(&tree->values);
    type->tp_free(tree);
    Py_DECREF(type);
    Py_TRASHCAN_END
}

int add_tree_type(PyObject *module)
{
    static PyType_Slot slots[] = {
        {Py_tp_traverse, tree_traverse}, {Py_tp_clear, tree_clear}, {Py_tp_dealloc, tree_dealloc}, {0}};
    static PyType_Spec spec = {"xslc_runtime.model._native.Tree", sizeof(Tree), 0,
                               Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    return (TreeType = add_type(module, &spec, NULL, NULL)) == NULL ? -1 : 0;
}
