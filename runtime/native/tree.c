/* A tree as a table of rows, with its text in one buffer: adding to it, and reading a row. */
#include "native.h"

/* A tree with more rows than this does not keep the strings that are asked of it, to save memory. */
#define MANY_ROWS (1 << 20)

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
    PyErr_SetString(PyExc_MemoryError, "a tree cannot have more than 2**29 nodes, or 4 GB of text");
    return -1;
}

int tree_reserve(Tree *tree, size_t count)
{
    if (count > 1 << 29) return too_large();
    if (count <= (size_t)tree->capacity) return 0;
    Row *rows = tree->rows;
    if (PyMem_Resize(rows, Row, count) == NULL) return PyErr_NoMemory(), -1;
    tree->rows = rows;
    tree->capacity = (int32_t)count;
    return 0;
}

int32_t tree_add_row(Tree *tree, Kind kind, int32_t parent)
{
    if (tree->count == tree->capacity && tree_reserve(tree, Py_MAX(2, 2 * (size_t)tree->count)) < 0)
        return -1;
    bool is_in_text = kind == DOCUMENT || kind == ELEMENT || kind == TEXT;
    size_t start = is_in_text ? tree->text.size : tree->values.size;
    if (start > UINT32_MAX) return too_large();
    int32_t at = tree->count++;
    tree->rows[at] = (Row){.parent = parent, .end = at + 1, .start = (uint32_t)start, .key = kind};
    return at;
}

/* `name` is a Tag for an element, a list for text, and otherwise a str. */
int32_t tree_add_name(Tree *tree, Kind kind, PyObject *name)
{
    if (buffer_add(&tree->names, &name, sizeof name) < 0) return -1;
    Py_INCREF(name);
    if (kind == ATTRIBUTE && same_string(name, python.XML_BASE)) tree->has_inner_bases = true;
    return kind == TEXT ? TEXT : key_for(kind, kind == ELEMENT ? TAG(name, TAG_NAME) : name);
}

int tree_name_row(Tree *tree, int32_t at, PyObject *name)
{
    int32_t key = tree_add_name(tree, kind_of(&tree->rows[at]), name);
    if (key < 0) return -1;
    tree->rows[at].key = (uint16_t)key;
    tree->rows[at].name = (uint32_t)(tree->names.size / sizeof name);
    return 0;
}

/* It joins any text node that is the parent's last child. */
int tree_add_text(Tree *tree, int32_t parent, const Text *text)
{
    if (text->size > UINT32_MAX - tree->text.size) return too_large();
    int32_t at = tree->count - 1;
    if (at >= 0 && kind_of(&tree->rows[at]) == TEXT && tree->rows[at].parent == parent) {
        Py_CLEAR(tree->rows[at].object);
    } else {
        if ((at = tree_add_row(tree, TEXT, parent)) < 0) return -1;
        if (text->string != NULL && PyUnicode_CheckExact(text->string))
            tree->rows[at].object = Py_NewRef(text->string);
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
    if (*value_of(row) != NULL) return Py_NewRef(*value_of(row));
    if (row->length == 0) return Py_NewRef(empty_string);
    PyObject *string =
        decode((kind_of(row) == TEXT ? tree->text : tree->values).data + row->start, row->length);
    if (tree->count <= MANY_ROWS && *value_of(row) == NULL) *value_of(row) = Py_XNewRef(string);
    return string;
}

/* A small cache of the tags of attributes and the placements of elements. It goes by the addresses of its
 * keys, which it keeps alive. The end of a run empties the places that were used. */
#define CACHE_SIZE 2048
typedef struct {
    PyObject *key, *other_key, *value;
} Entry;
static Entry cache[CACHE_SIZE], *used[CACHE_SIZE];
static int used_count;

static Entry *entry_for(const void *key, const void *other_key)
{
    uint64_t mixed = ((uint64_t)(uintptr_t)key * 31 + (uintptr_t)other_key) * 0x9E3779B97F4A7C15u;
    return &cache[(mixed >> 40) % CACHE_SIZE];
}

static void set_entry(Entry *entry, PyObject *key, PyObject *other_key, PyObject *value)
{
    /* All is in place before anything old is freed, since that may run Python code. */
    Entry old = *entry;
    if (old.key == NULL) used[used_count++] = entry;
    *entry = (Entry){Py_XNewRef(key), Py_XNewRef(other_key), Py_XNewRef(value)};
    Py_XDECREF(old.key);
    Py_XDECREF(old.other_key);
    Py_XDECREF(old.value);
}

void forget_cached_names(void)
{
    while (used_count > 0) set_entry(used[--used_count], NULL, NULL, NULL);
}

static PyObject *attribute_tag(PyObject *name)
{
    Entry *entry = entry_for(name, NULL);
    if (entry->key == name) return Py_NewRef(entry->value);
    PyObject *tag = PyUnicode_Concat(kind_tags[ATTRIBUTE], name);
    /* It leaves a placement alone, since to free one may run Python code. */
    if (tag != NULL && entry->other_key == NULL) set_entry(entry, name, NULL, tag);
    return tag;
}

PyObject *tree_tag(Tree *tree, int32_t at)
{
    const Row *row = &tree->rows[at];
    switch (kind_of(row)) {
    case ELEMENT: return Py_NewRef(TAG(name_of(tree, at), TAG_NAME));
    case ATTRIBUTE: return attribute_tag(name_of(tree, at));
    case INSTRUCTION: return PyUnicode_Concat(kind_tags[INSTRUCTION], name_of(tree, at));
    default: return Py_NewRef(kind_tags[kind_of(row)]);
    }
}

/* Tag.placed, for an element whose parent has been placed. */
static int place_element(Tree *tree, int32_t at)
{
    Row *row = &tree->rows[at];
    bool is_top = row->parent < 0 || kind_of(&tree->rows[row->parent]) != ELEMENT;
    PyObject *above =
        is_top ? python.NO_NAMESPACES : PyTuple_GET_ITEM(*value_of(&tree->rows[row->parent]), 1);
    PyObject *tag = name_of(tree, at), *placement;
    Entry *entry = entry_for(tag, above);
    if (entry->key == tag && entry->other_key == above) {
        placement = Py_NewRef(entry->value);
    } else {
        if ((placement = CALL_METHOD(placed, tag, above)) == NULL) return -1;
        if (!PyTuple_Check(placement) || PyTuple_GET_SIZE(placement) != 2) {
            fail_for_type("a Placement", placement);
            Py_DECREF(placement);
            return -1;
        }
        set_entry(entry, tag, above, placement);
    }
    /* Another thread may have got here first, and be using what it stored. */
    if (*value_of(row) == NULL) *value_of(row) = placement;
    else Py_DECREF(placement);
    return 0;
}

PyObject *tree_start_tag(Tree *tree, int32_t at)
{
    Row *rows = tree->rows;
    if (tree->details != NULL) {
        PyObject *tag = name_of(tree, at);
        return PyUnicode_GET_LENGTH(TAG(tag, TAG_PREFIX)) == 0 ? Py_NewRef(tag) : CALL_METHOD(uprooted, tag);
    }
    /* A tree can be too deep for recursion, so the ancestors that lack a place are listed first. */
    Buffer unplaced = {0};
    int status = 0;
    for (int32_t up = at; status == 0 && up >= 0; up = rows[up].parent) {
        if (kind_of(&rows[up]) != ELEMENT || *value_of(&rows[up]) != NULL) break;
        status = buffer_add(&unplaced, &up, sizeof up);
    }
    for (size_t i = unplaced.size / sizeof(int32_t); status == 0 && i > 0; i--)
        status = place_element(tree, ((int32_t *)unplaced.data)[i - 1]);
    buffer_free(&unplaced);
    return status < 0 ? NULL : Py_NewRef(PyTuple_GET_ITEM(*value_of(&rows[at]), 0));
}

/* The attribute's row, or -1 with no exception. */
int32_t tree_find_attribute(const Tree *tree, int32_t element, PyObject *name)
{
    int32_t end = tree->rows[element].end;
    for (int32_t at = element + 1; at < end && kind_of(&tree->rows[at]) == ATTRIBUTE; at++)
        if (same_string(name_of(tree, at), name)) return at;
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
        if (value == NULL || PyDict_SetItem(attributes, name_of(tree, at), value) < 0) Py_CLEAR(attributes);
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
        /* Making it may have run the collector, and so another thread. */
        if (tree->kept == NULL) tree->kept = kept;
        else Py_DECREF(kept);
    }
    return PyDict_SetItem(tree->kept, key, value);
}

/* The rows hold only strings and Tags, which cannot lead back to a tree. */
static int tree_traverse(Tree *tree, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE(tree));
    Py_VISIT(tree->base_uri);
    Py_VISIT(tree->uri);
    Py_VISIT(tree->origin);
    Py_VISIT(tree->details);
    Py_VISIT(tree->kept);
    return 0;
}

static int tree_clear(Tree *tree)
{
    Py_CLEAR(tree->uri);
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
    for (int32_t at = 0; at < tree->count; at++) Py_XDECREF(tree->rows[at].object);
    for (size_t i = 0; i < tree->names.size / sizeof(PyObject *); i++)
        Py_DECREF(((PyObject **)tree->names.data)[i]);
    buffer_free(&tree->names);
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
