/* The axes, as scans of ranges of rows, and document order. tree/nodes.py describes the tests. */
#include "native.h"

/* A search that passes more rows than this is long. From the second time, its result is kept. */
#define LONG_SEARCH 128
#define FEW_STEPS 8

typedef struct {
    enum { ANY_NODE, ANY_ELEMENT, NAME, LOCAL_NAME, LEXICAL_NAME } form;
    uint16_t key;
    /* Borrowed. */
    PyObject *text;
} Test;

static int read_test(PyObject *text, Test *test)
{
    *test = (Test){ANY_NODE, 0, text};
    if (text == Py_None) return 0;
    if (check_string(text) < 0) return -1;
    if (starts_with(text, '*')) test->form = PyUnicode_GET_LENGTH(text) == 1 ? ANY_ELEMENT : LOCAL_NAME;
    else if (starts_with(text, '=')) test->form = LEXICAL_NAME;
    else *test = (Test){NAME, key_for(ELEMENT, text), text};
    return 0;
}

/* Whether the text is this name, after its first characters. */
static bool ends_as(PyObject *text, Py_ssize_t skipped, PyObject *name)
{
    Py_ssize_t length = PyUnicode_GET_LENGTH(text);
    return length - skipped == PyUnicode_GET_LENGTH(name) &&
           PyUnicode_Tailmatch(text, name, 0, length, 1) == 1;
}

static inline bool passes(const Tree *tree, int32_t at, const Test *test)
{
    const Row *row = &tree->rows[at];
    switch (test->form) {
    case NAME: return row->key == test->key && same_string(TAG(name_of(tree, at), TAG_NAME), test->text);
    case ANY_NODE: return kind_of(row) != ATTRIBUTE;
    case ANY_ELEMENT: return kind_of(row) == ELEMENT;
    case LOCAL_NAME:
        return kind_of(row) == ELEMENT && ends_as(test->text, 2, TAG(name_of(tree, at), TAG_LOCAL));
    default: return kind_of(row) == ELEMENT && ends_as(test->text, 1, TAG(name_of(tree, at), TAG_LEXICAL));
    }
}

/* Lists of results. One is made only for a first item, as most searches find nothing. */

/* It takes over the reference to the item, which is NULL after a failure. */
static int add_item(PyObject **list, PyObject *item)
{
    if (item != NULL && *list == NULL) *list = PyList_New(0);
    int status = item == NULL || *list == NULL ? -1 : PyList_Append(*list, item);
    Py_XDECREF(item);
    if (status < 0) Py_CLEAR(*list);
    return status;
}

static PyObject *or_empty(PyObject *list) { return list == NULL ? Py_NewRef(empty_tuple) : list; }

/* Searches downward. */

/* Finds the nodes for a number of tests, and tells how many rows it has passed. */
typedef PyObject *(*Search)(Tree *tree, int32_t origin, const Test *tests, Py_ssize_t count, int32_t *passed);

static PyObject *search_path(Tree *tree, int32_t origin, const Test *steps, Py_ssize_t count, int32_t *passed)
{
    const Row *rows = tree->rows;
    PyObject *found = NULL;
    Py_ssize_t step = 0;
    for (int32_t parent = origin, at = origin + 1;; ++*passed) {
        if (at == rows[parent].end) {
            if (step-- == 0) return or_empty(found);
            parent = rows[parent].parent;
        } else if (!passes(tree, at, &steps[step])) {
            at = rows[at].end;
        } else if (step < count - 1) {
            parent = at++;
            step++;
        } else {
            if (add_item(&found, node_at(tree, at)) < 0) return NULL;
            at = rows[at].end;
        }
    }
}

static PyObject *search_range(Tree *tree, int32_t origin, const Test *test, Py_ssize_t count, int32_t *passed)
{
    PyObject *found = NULL;
    int32_t end = tree->rows[origin].end;
    for (int32_t at = origin + 1; at < end; at++)
        if (passes(tree, at, test) && add_item(&found, node_at(tree, at)) < 0) return NULL;
    /* A row is passed much faster here than among siblings. */
    *passed = (end - origin) / 4;
    return or_empty(found);
}

static PyObject *key_of_search(Search search, int32_t origin, PyObject *const *texts, Py_ssize_t count)
{
    PyObject *place = PyLong_FromLong(search == search_range ? ~origin : origin);
    PyObject *key = place == NULL ? NULL : PyTuple_New(count + 1);
    for (Py_ssize_t i = 0; key != NULL && i <= count; i++)
        PyTuple_SET_ITEM(key, i, Py_NewRef(i == 0 ? place : texts[i - 1]));
    Py_XDECREF(place);
    return key;
}

/* A list or an empty tuple. */
static PyObject *find(Search search, Tree *tree, int32_t origin, PyObject *const *texts, Py_ssize_t count)
{
    PyObject *key = NULL, *found = NULL;
    if (tree->rows[origin].was_searched) {
        if ((key = key_of_search(search, origin, texts, count)) == NULL) return NULL;
        found = Py_XNewRef(tree_find_kept(tree, key));
        if (found != NULL || PyErr_Occurred()) return Py_DECREF(key), found;
    }
    Test few[FEW_STEPS], *tests = count <= FEW_STEPS ? few : PyMem_New(Test, count);
    int status = tests == NULL ? (PyErr_NoMemory(), -1) : 0;
    for (Py_ssize_t i = 0; status == 0 && i < count; i++) status = read_test(texts[i], &tests[i]);
    int32_t passed = 0;
    if (status == 0) found = search(tree, origin, tests, count, &passed);
    if (found != NULL && passed > LONG_SEARCH) {
        tree->rows[origin].was_searched = true;
        if (key != NULL && tree_keep(tree, key, found) < 0) Py_CLEAR(found);
    }
    if (tests != few) PyMem_Free(tests);
    Py_XDECREF(key);
    return found;
}

PyObject *axis_children(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("children", count, 0, 0) < 0) return NULL;
    return find(search_path, node->tree, node->row, (PyObject *[]){Py_None}, 1);
}

PyObject *axis_elements(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("elements", count, 0, 1) < 0) return NULL;
    return find(search_path, node->tree, node->row, count == 1 ? args : &kind_tags[ELEMENT], 1);
}

PyObject *axis_named(Node *node, PyObject *const *args, Py_ssize_t count)
{
    return check_count("named", count, 1, 1) < 0 ? NULL : find(search_path, node->tree, node->row, args, 1);
}

PyObject *axis_follow(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("follow", count, 1, PY_SSIZE_T_MAX) < 0) return NULL;
    return find(search_path, node->tree, node->row, args, count);
}

PyObject *axis_descendants(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("descendants", count, 0, 1) < 0) return NULL;
    return find(search_range, node->tree, node->row, count == 1 ? args : (PyObject *[]){Py_None}, 1);
}

/* The row of a node in a list that was kept. Python has had the list, and may have changed it. */
static int32_t listed_row(const Tree *tree, PyObject *listed, Py_ssize_t index)
{
    Node *node = (Node *)PySequence_Fast_GET_ITEM(listed, index);
    return is_node((PyObject *)node) && node->tree == tree ? node->row : 0;
}

/* The row of the first child that passes a test, 0 if there is none, or -1. */
static int32_t first_row(Node *node, PyObject *const *args, Py_ssize_t count)
{
    Test test;
    if (check_count("first", count, 1, 1) < 0 || read_test(args[0], &test) < 0) return -1;
    const Row *rows = node->tree->rows;
    int32_t at = node->row + 1;
    for (int passed = 0; passed < LONG_SEARCH; passed++, at = rows[at].end) {
        if (at == row_of(node)->end) return 0;
        if (passes(node->tree, at, &test)) return at;
    }
    PyObject *found = find(search_path, node->tree, node->row, args, 1);
    if (found == NULL) return -1;
    at = PySequence_Fast_GET_SIZE(found) > 0 ? listed_row(node->tree, found, 0) : 0;
    Py_DECREF(found);
    return at;
}

PyObject *axis_first(Node *node, PyObject *const *args, Py_ssize_t count)
{
    int32_t at = first_row(node, args, count);
    return at < 0 ? NULL : at == 0 ? Py_NewRef(Py_None) : node_at(node->tree, at);
}

PyObject *axis_first_string(Node *node, PyObject *const *args, Py_ssize_t count)
{
    int32_t at = first_row(node, args, count);
    return at < 0 ? NULL : at == 0 ? Py_NewRef(empty_string) : tree_string(node->tree, at);
}

PyObject *axis_strings(Node *node, PyObject *const *args, Py_ssize_t count)
{
    Test test;
    int32_t at = first_row(node, args, count);
    if (at <= 0) return at < 0 ? NULL : Py_NewRef(empty_tuple);
    read_test(args[0], &test);
    PyObject *found = NULL;
    for (const Row *rows = node->tree->rows; at < row_of(node)->end; at = rows[at].end)
        if (passes(node->tree, at, &test) && add_item(&found, tree_string(node->tree, at)) < 0) return NULL;
    return or_empty(found);
}

/* named_with(name, attribute, value) */
PyObject *axis_named_with(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("named_with", count, 3, 3) < 0 || check_string(args[1]) < 0 || check_string(args[2]) < 0)
        return NULL;
    Test test;
    Tree *tree = node->tree;
    int32_t at = first_row(node, args, 1);
    if (at <= 0) return at < 0 ? NULL : Py_NewRef(empty_tuple);
    read_test(args[0], &test);
    PyObject *found = NULL;
    for (; at < row_of(node)->end; at = tree->rows[at].end) {
        int32_t attribute = passes(tree, at, &test) ? tree_find_attribute(tree, at, args[1]) : -1;
        if (attribute < 0) continue;
        PyObject *value = tree_string(tree, attribute);
        if (value == NULL) return Py_XDECREF(found), NULL;
        bool is_wanted = same_string(value, args[2]);
        Py_DECREF(value);
        if (is_wanted && add_item(&found, node_at(tree, at)) < 0) return NULL;
    }
    return or_empty(found);
}

PyObject *axis_attributes(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("attributes", count, 0, 0) < 0) return NULL;
    PyObject *found = NULL;
    for (int32_t at = node->row + 1, end = first_child(node->tree, node->row); at < end; at++)
        if (add_item(&found, node_at(node->tree, at)) < 0) return NULL;
    return or_empty(found);
}

PyObject *axis_content(Node *node, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("content", count, 0, 0) < 0) return NULL;
    Tree *tree = node->tree;
    PyObject *found = NULL;
    for (int32_t at = first_child(tree, node->row); at < row_of(node)->end; at = tree->rows[at].end) {
        bool is_plain_text = kind_of(&tree->rows[at]) == TEXT && tree->rows[at].name == 0;
        if (add_item(&found, is_plain_text ? tree_string(tree, at) : node_at(tree, at)) < 0) return NULL;
    }
    return or_empty(found);
}

PyObject *axis_element_names(Node *node, PyObject *const *args, Py_ssize_t count)
{
    PyObject *names = check_count("element_names", count, 0, 0) < 0 ? NULL : PySet_New(NULL);
    const Row *rows = node->tree->rows;
    for (int32_t at = node->row; names != NULL && at < row_of(node)->end; at++)
        if (kind_of(&rows[at]) == ELEMENT && PySet_Add(names, TAG(name_of(node->tree, at), TAG_NAME)) < 0)
            Py_CLEAR(names);
    return names;
}

typedef enum { WANTS_NONE, WANTS_SOME, WANTS_ALL } Wish;

/* For each kind, which of its nodes a set of keys stands for. */
static int read_keys(PyObject *keys, Wish *wishes)
{
    PyObject *listed = PySequence_List(keys);
    if (listed == NULL) return -1;
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(listed); i++) {
        PyObject *key = PyList_GET_ITEM(listed, i);
        if (check_string(key) < 0) return Py_DECREF(listed), -1;
        Kind kind = starts_with(key, '@') ? ATTRIBUTE : starts_with(key, '?') ? INSTRUCTION : ELEMENT;
        Py_ssize_t length = PyUnicode_GET_LENGTH(key);
        if (starts_with(key, '#')) {
            if (same_string(key, kind_tags[TEXT])) wishes[TEXT] = WANTS_ALL;
            if (same_string(key, kind_tags[COMMENT])) wishes[COMMENT] = WANTS_ALL;
        } else if (length > 0 && wishes[kind] != WANTS_ALL) {
            wishes[kind] = PyUnicode_READ_CHAR(key, length - 1) == '*' ? WANTS_ALL : WANTS_SOME;
        }
    }
    Py_DECREF(listed);
    return 0;
}

PyObject *axis_having_keys(Node *node, PyObject *const *args, Py_ssize_t count)
{
    Wish wishes[KIND_COUNT] = {WANTS_NONE};
    PyObject *keys = check_count("having_keys", count, 1, 1) < 0 ? NULL : PyFrozenSet_New(args[0]);
    if (keys == NULL) return NULL;
    PyObject *found = NULL;
    int status = read_keys(keys, wishes);
    for (int32_t at = node->row + 1; status >= 0 && at < row_of(node)->end; at++) {
        Wish wish = wishes[kind_of(&node->tree->rows[at])];
        status = wish == WANTS_ALL;
        if (wish == WANTS_SOME) {
            PyObject *tag = tree_tag(node->tree, at);
            status = tag == NULL ? -1 : PySet_Contains(keys, tag);
            Py_XDECREF(tag);
        }
        if (status > 0) status = add_item(&found, node_at(node->tree, at));
    }
    Py_DECREF(keys);
    if (status < 0) return Py_XDECREF(found), NULL;
    return or_empty(found);
}

/* The axes that a caller may leave early. */

typedef enum { FOLLOWING_SIBLING, PRECEDING_SIBLING, FOLLOWING, PRECEDING } Axis;

typedef struct {
    PyObject_HEAD
    Node *origin;
    Axis axis;
    /* It owns the text. */
    Test test;
    /* The tree's list of the nodes that pass the test, once rows have been passed for too long, or NULL. */
    PyObject *listed;
    /* The row that was looked at last, or with a list, the index that was. */
    Py_ssize_t at;
} Iterator;

static PyTypeObject *IteratorType;

/* The next row of the axis, whatever the test, or -1. */
static int32_t step(const Iterator *self, int32_t at)
{
    const Row *rows = self->origin->tree->rows, *origin = row_of(self->origin);
    int32_t parent = origin->parent;
    if (self->axis == FOLLOWING) {
        at = at == self->origin->row ? origin->end : at + 1;
        return at < rows[0].end ? at : -1;
    }
    if (self->axis == PRECEDING) {
        do at--;
        while (at >= 0 && rows[at].end > self->origin->row);
        return at;
    }
    if (parent < 0 || kind_of(origin) == ATTRIBUTE) return -1;
    if (self->axis == FOLLOWING_SIBLING) return rows[at].end < rows[parent].end ? rows[at].end : -1;
    if (--at == parent) return -1;
    while (rows[at].parent != parent) at = rows[at].parent;
    return kind_of(&rows[at]) == ATTRIBUTE ? -1 : at;
}

/* Go on in the list, so that the search for a rare name does not pass the whole tree each time. */
static int change_to_list(Iterator *self)
{
    PyObject *listed = find(search_range, self->origin->tree, 0, &self->test.text, 1);
    if (listed == NULL) return -1;
    Py_ssize_t low = 0, high = PySequence_Fast_GET_SIZE(listed);
    while (low < high) {
        Py_ssize_t middle = low + (high - low) / 2;
        if (listed_row(self->origin->tree, listed, middle) < self->at) low = middle + 1;
        else high = middle;
    }
    /* The row that was looked at last has failed the test, so `low` is at the first one after it. */
    self->at = self->axis == FOLLOWING ? low - 1 : low;
    Py_XSETREF(self->listed, listed);
    return 0;
}

static PyObject *next_listed(Iterator *self)
{
    const Tree *tree = self->origin->tree;
    for (;;) {
        Py_ssize_t index = self->at + (self->axis == FOLLOWING ? 1 : -1);
        if (index < 0 || index >= PySequence_Fast_GET_SIZE(self->listed)) return NULL;
        int32_t at = listed_row(tree, self->listed, self->at = index);
        if (self->axis == FOLLOWING || tree->rows[at].end <= self->origin->row)
            return Py_NewRef(PySequence_Fast_GET_ITEM(self->listed, index));
    }
}

static PyObject *iterator_next(Iterator *self)
{
    Tree *tree = self->origin->tree;
    bool can_list = self->test.form >= NAME && self->axis >= FOLLOWING;
    for (int32_t passed = 0; self->listed == NULL; passed++) {
        int32_t at = step(self, (int32_t)self->at);
        if (at < 0) return NULL;
        self->at = at;
        if (passes(tree, at, &self->test)) return node_at(tree, at);
        if (can_list && passed > LONG_SEARCH && change_to_list(self) < 0) return NULL;
    }
    return next_listed(self);
}

static PyObject *iterate(Node *node, Axis axis, PyObject *const *args, Py_ssize_t count)
{
    Test test;
    if (check_count("an axis", count, 0, 1) < 0 || read_test(count == 1 ? args[0] : Py_None, &test) < 0)
        return NULL;
    Iterator *self = (Iterator *)PyType_GenericAlloc(IteratorType, 0);
    if (self == NULL) return NULL;
    self->origin = (Node *)Py_NewRef(node);
    self->axis = axis;
    self->test = test;
    self->at = node->row;
    Py_INCREF(test.text);
    return (PyObject *)self;
}

#define LAZY_AXIS(name, axis)                                                                                \
    PyObject *axis_##name(Node *node, PyObject *const *args, Py_ssize_t count)                               \
    {                                                                                                        \
        return iterate(node, axis, args, count);                                                             \
    }
LAZY_AXIS(following_siblings, FOLLOWING_SIBLING)
LAZY_AXIS(preceding_siblings, PRECEDING_SIBLING)
LAZY_AXIS(following, FOLLOWING)
LAZY_AXIS(preceding, PRECEDING)

static int iterator_traverse(Iterator *self, visitproc visit, void *arg)
{
    Py_VISIT(IteratorType);
    Py_VISIT(self->origin);
    Py_VISIT(self->listed);
    Py_VISIT(self->test.text);
    return 0;
}

static void iterator_dealloc(Iterator *self)
{
    PyObject_GC_UnTrack(self);
    Py_XDECREF(self->origin);
    Py_XDECREF(self->listed);
    Py_XDECREF(self->test.text);
    PyObject_GC_Del(self);
    Py_DECREF(IteratorType);
}

int add_iterator_type(PyObject *module)
{
    static PyType_Slot slots[] = {{Py_tp_iter, PyObject_SelfIter},
                                  {Py_tp_iternext, iterator_next},
                                  {Py_tp_traverse, iterator_traverse},
                                  {Py_tp_dealloc, iterator_dealloc},
                                  {0}};
    static PyType_Spec spec = {"xslc_runtime.model._native.AxisIterator", sizeof(Iterator), 0,
                               Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    return (IteratorType = add_type(module, &spec, NULL, NULL)) == NULL ? -1 : 0;
}

/* Document order. */

static int compare_nodes(const void *left, const void *right)
{
    const Node *a = *(Node *const *)left, *b = *(Node *const *)right;
    if (a->tree != b->tree) return a->tree->number < b->tree->number ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

/* Sort a list of native nodes that nothing else has seen, and drop the duplicates. */
static int sort_distinct(PyObject *list)
{
    PyObject **nodes = PySequence_Fast_ITEMS(list);
    Py_ssize_t count = PyList_GET_SIZE(list), distinct = 1;
    /* While it was being copied, another thread could change the original. */
    for (Py_ssize_t i = 0; i < count; i++)
        if (!is_node(nodes[i])) return fail_for_type("a node", nodes[i]);
    if (count > 1) qsort(nodes, count, sizeof *nodes, compare_nodes);
    for (Py_ssize_t i = 1; i < count; i++) {
        if (nodes[i] == nodes[distinct - 1]) continue;
        PyObject *duplicate = nodes[distinct];
        nodes[distinct++] = nodes[i];
        nodes[i] = duplicate;
    }
    return PyList_SetSlice(list, distinct, count, NULL);
}

PyObject *in_document_order(PyObject *module, PyObject *nodes)
{
    PyObject *listed = PySequence_Fast(nodes, "nodes must be a sequence");
    if (listed == NULL) return NULL;
    PyObject **items = PySequence_Fast_ITEMS(listed);
    bool is_sorted = true;
    for (Py_ssize_t i = 0; i < PySequence_Fast_GET_SIZE(listed); i++) {
        if (!is_node(items[i])) {
            Py_SETREF(listed, PyObject_CallOneArg(python.in_document_order, listed));
            return listed;
        }
        is_sorted = is_sorted && (i == 0 || compare_nodes(&items[i - 1], &items[i]) < 0);
    }
    if (is_sorted) return listed;
    Py_SETREF(listed, PySequence_List(listed));
    if (listed != NULL && sort_distinct(listed) < 0) Py_CLEAR(listed);
    return listed;
}
