/* The twins of model/builders.py: receivers that make a tree, a sequence, or only a string. */
#include "native.h"

/* Trees and sequences. In a sequence, each new element or text node is the root of a tree of its own. */

typedef struct {
    Receiver receiver;
    /* The tree that is being built, or NULL. No node of it exists until it is complete. */
    Tree *tree;
    /* The row that gets the next child. */
    int32_t parent;
    PyObject *base_uri;
} Builder;

static int fail_for_state(const char *message) { return PyErr_SetString(PyExc_RuntimeError, message), -1; }

static int check_building(const Builder *self)
{
    return self->tree != NULL ? 0 : fail_for_state("no tree is being built");
}

/* After a failure the rows may not add up, so the tree is given up. */
static int give_up_unless(Builder *self, bool has_succeeded)
{
    if (!has_succeeded) Py_CLEAR(self->tree);
    return has_succeeded ? 0 : -1;
}

static int begin_root(Builder *self, PyObject *base_uri)
{
    Tree *tree = tree_new(base_uri);
    if (tree == NULL) return -1;
    Py_XSETREF(self->tree, tree);
    self->parent = -1;
    self->receiver.depth = 0;
    return 0;
}

static PyObject *take_root(Builder *self)
{
    Tree *tree = self->tree;
    self->tree = NULL;
    PyObject *root = node_at(tree, 0);
    Py_DECREF(tree);
    return root;
}

static int keep_root(Builder *self)
{
    PyObject *root = take_root(self);
    int status = root == NULL ? -1 : PyList_Append(self->receiver.items, root);
    Py_XDECREF(root);
    return status;
}

/* An attribute, a comment or an instruction. `name` is NULL for a comment. */
static int add_leaf(Tree *tree, Kind kind, int32_t parent, PyObject *name, PyObject *value)
{
    if (name != NULL && (name = exact_string(name)) == NULL) return -1;
    int32_t at = (value = exact_string(value)) == NULL ? -1 : tree_add_row(tree, kind, parent);
    if (at >= 0) tree->rows[at].object = value;
    else Py_XDECREF(value);
    int status = at < 0 ? -1 : name == NULL ? 0 : tree_name_row(tree, at, name);
    Py_XDECREF(name);
    return status;
}

static int add_element(Builder *self, PyObject *tag, PyObject *attributes)
{
    int32_t at = tree_add_row(self->tree, ELEMENT, self->parent);
    if (at < 0 || tree_name_row(self->tree, at, tag) < 0) return -1;
    PyObject *name, *value;
    for (Py_ssize_t place = 0; attributes != NULL && PyDict_Next(attributes, &place, &name, &value);)
        if (add_leaf(self->tree, ATTRIBUTE, at, name, value) < 0) return -1;
    self->parent = at;
    self->receiver.depth++;
    return 0;
}

static int build_open(Receiver *receiver, PyObject *tag, PyObject *attributes)
{
    Builder *self = (Builder *)receiver;
    if (keeps_items(receiver)) {
        int status = begin_root(self, receiver->copied_base != NULL ? receiver->copied_base : self->base_uri);
        Py_CLEAR(receiver->copied_base);
        if (status < 0) return -1;
    }
    return check_building(self) < 0 ? -1 : give_up_unless(self, add_element(self, tag, attributes) == 0);
}

static int build_end(Receiver *receiver)
{
    Builder *self = (Builder *)receiver;
    if (receiver->depth == 0) return fail_for_state("no element is open");
    if (check_building(self) < 0) return -1;
    tree_close_row(self->tree, self->parent);
    self->parent = self->tree->rows[self->parent].parent;
    receiver->depth--;
    return self->parent < 0 ? keep_root(self) : 0;
}

static int build_text(Receiver *receiver, const Text *text)
{
    Builder *self = (Builder *)receiver;
    bool is_root = keeps_items(receiver);
    if ((is_root && begin_root(self, NULL) < 0) || check_building(self) < 0) return -1;
    if (give_up_unless(self, tree_add_text(self->tree, self->parent, text) == 0) < 0) return -1;
    return is_root ? keep_root(self) : 0;
}

static const Events BUILDING = {build_open, build_end, build_text};

/* add_leaf(target, text): a processing instruction within a tree, or with no target a comment. */
static PyObject *add_leaf_method(Builder *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("add_leaf", count, 2, 2) < 0 || check_building(self) < 0) return NULL;
    PyObject *target = args[0] == Py_None ? NULL : args[0];
    int status = add_leaf(self->tree, target == NULL ? COMMENT : INSTRUCTION, self->parent, target, args[1]);
    return none_unless_failed(give_up_unless(self, status == 0));
}

static int add_bound(PyObject *bounds, size_t offset)
{
    PyObject *number = PyLong_FromSize_t(offset);
    int status = number == NULL ? -1 : PyList_Append(bounds, number);
    Py_XDECREF(number);
    return status;
}

/* Text within a tree that remembers that its escaping was disabled. */
static PyObject *add_raw_text_method(Builder *self, PyObject *string)
{
    Text text;
    /* It is made first, since that may run the collector. */
    PyObject *bounds = PyList_New(0);
    if (bounds == NULL || text_of(string, &text) < 0) return Py_XDECREF(bounds), NULL;
    int status = check_building(self) < 0 ? -1 : tree_add_text(self->tree, self->parent, &text);
    int32_t at = status < 0 ? -1 : self->tree->count - 1;
    if (status == 0 && self->tree->rows[at].name == 0) status = tree_name_row(self->tree, at, bounds);
    if (status == 0) status = add_bound(name_of(self->tree, at), self->tree->rows[at].length - text.size);
    if (status == 0) status = add_bound(name_of(self->tree, at), self->tree->rows[at].length);
    text_release(&text);
    Py_DECREF(bounds);
    return none_unless_failed(give_up_unless(self, status == 0));
}

static PyObject *finish_tree(Builder *self, PyObject *unused)
{
    if (check_building(self) < 0) return NULL;
    if (self->receiver.depth > 0) return fail_for_state("an element is still open"), NULL;
    tree_close_row(self->tree, 0);
    return take_root(self);
}

/* Its arguments are the base URI and `final`, and for a tree the origin. */
static Builder *builder_new(PyTypeObject *type, PyObject *args, PyObject *keywords, Py_ssize_t most)
{
    if (keywords != NULL && PyDict_GET_SIZE(keywords) > 0)
        return fail_for_type("no keywords", keywords), NULL;
    Py_ssize_t count = PyTuple_GET_SIZE(args);
    if (check_count("a builder", count, 0, most) < 0) return NULL;
    Builder *self = (Builder *)receiver_new(type, &BUILDING);
    if (self == NULL) return NULL;
    self->base_uri = Py_NewRef(count > 0 ? PyTuple_GET_ITEM(args, 0) : Py_None);
    if (count > 1) Py_SETREF(self->receiver.final, Py_NewRef(PyTuple_GET_ITEM(args, 1)));
    return self;
}

static PyObject *tree_builder_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    Builder *self = builder_new(type, args, keywords, 3);
    if (self == NULL) return NULL;
    if (begin_root(self, self->base_uri) < 0 || (self->parent = tree_add_row(self->tree, DOCUMENT, -1)) < 0)
        Py_CLEAR(self);
    else if (PyTuple_GET_SIZE(args) == 3)
        self->tree->origin = Py_NewRef(PyTuple_GET_ITEM(args, 2));
    return (PyObject *)self;
}

static PyObject *sequence_builder_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    Builder *self = builder_new(type, args, keywords, 2);
    if (self != NULL && (self->receiver.items = PyList_New(0)) == NULL) Py_CLEAR(self);
    return (PyObject *)self;
}

static int builder_traverse(Builder *self, visitproc visit, void *arg)
{
    Py_VISIT(self->tree);
    Py_VISIT(self->base_uri);
    return receiver_traverse(&self->receiver, visit, arg);
}

static void builder_dealloc(Builder *self)
{
    PyObject_GC_UnTrack(self);
    Py_XDECREF(self->tree);
    Py_XDECREF(self->base_uri);
    receiver_free(&self->receiver);
}

/* text_document(text, base_uri) */
PyObject *text_document(PyObject *module, PyObject *const *args, Py_ssize_t count)
{
    Text text;
    if (check_count("text_document", count, 2, 2) < 0 || text_of(args[0], &text) < 0) return NULL;
    Tree *tree = tree_new(args[1]);
    PyObject *document = NULL;
    if (tree != NULL && tree_add_row(tree, DOCUMENT, -1) == 0 &&
        (text.size == 0 || tree_add_text(tree, 0, &text) == 0)) {
        tree_close_row(tree, 0);
        document = node_at(tree, 0);
    }
    Py_XDECREF(tree);
    text_release(&text);
    return document;
}

/* Strings. */

typedef struct {
    Receiver receiver;
    /* The text so far is in one of these. Often there is only one piece, which then needs no copy. */
    PyObject *only_piece;
    Buffer buffer;
} StringBuilder;

static int string_open(Receiver *self, PyObject *tag, PyObject *attributes) { return self->depth++, 0; }
static int string_end(Receiver *self) { return self->depth--, 0; }

static int string_text(Receiver *receiver, const Text *text)
{
    StringBuilder *self = (StringBuilder *)receiver;
    if (self->only_piece != NULL) {
        if (buffer_add_string(&self->buffer, self->only_piece) < 0) return -1;
        Py_CLEAR(self->only_piece);
    } else if (self->buffer.size == 0 && text->string != NULL && PyUnicode_CheckExact(text->string)) {
        self->only_piece = Py_NewRef(text->string);
        return 0;
    }
    return buffer_add(&self->buffer, text->data, text->size);
}

static PyObject *finish_string(StringBuilder *self, PyObject *unused)
{
    return self->only_piece != NULL ? Py_NewRef(self->only_piece)
                                    : decode(self->buffer.data, self->buffer.size);
}

/* Any arguments are for the __init__ of a subclass. */
static PyObject *string_builder_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    static const Events events = {string_open, string_end, string_text};
    return (PyObject *)receiver_new(type, &events);
}

static void string_builder_dealloc(StringBuilder *self)
{
    PyObject_GC_UnTrack(self);
    Py_XDECREF(self->only_piece);
    buffer_free(&self->buffer);
    receiver_free(&self->receiver);
}

/* It stands in for Receiver.__init__, whose work has been done. */
static int no_init(PyObject *self, PyObject *args, PyObject *keywords) { return 0; }

static int add_builder_type(PyObject *module, PyType_Spec *spec, PyObject *base)
{
    PyTypeObject *type = add_type(module, spec, base, ReceiverType);
    return type == NULL ? -1 : add_receiver_methods(type);
}

#define BUILDER_METHODS                                                                                      \
    METHOD("add_leaf", add_leaf_method, METH_FASTCALL), METHOD("add_raw_text", add_raw_text_method, METH_O)
#define BUILDER_SLOTS                                                                                        \
    {Py_tp_init, no_init}, {Py_tp_traverse, builder_traverse}, {Py_tp_clear, receiver_clear},                \
        {Py_tp_dealloc, builder_dealloc}

int add_builder_types(PyObject *module)
{
    static PyMethodDef tree_methods[] = {BUILDER_METHODS, METHOD("finish", finish_tree, METH_NOARGS), {0}};
    static PyType_Slot tree_slots[] = {
        BUILDER_SLOTS, {Py_tp_new, tree_builder_new}, {Py_tp_methods, tree_methods}, {0}};
    static PyType_Spec tree = {
        "xslc_runtime.model._native.TreeBuilder", sizeof(Builder), 0, Py_TPFLAGS_HAVE_GC, tree_slots};

    static PyMethodDef sequence_methods[] = {BUILDER_METHODS, {0}};
    static PyMemberDef sequence_members[] = {
        {"result", T_OBJECT_EX, offsetof(Receiver, items), READONLY, NULL}, {0}};
    static PyType_Slot sequence_slots[] = {BUILDER_SLOTS,
                                           {Py_tp_new, sequence_builder_new},
                                           {Py_tp_methods, sequence_methods},
                                           {Py_tp_members, sequence_members},
                                           {0}};
    static PyType_Spec sequence = {
        "xslc_runtime.model._native.SequenceBuilder", sizeof(Builder), 0, Py_TPFLAGS_HAVE_GC, sequence_slots};

    static PyMethodDef string_methods[] = {METHOD("finish", finish_string, METH_NOARGS), {0}};
    static PyType_Slot string_slots[] = {
        {Py_tp_new, string_builder_new}, {Py_tp_init, no_init}, {Py_tp_methods, string_methods},
        {Py_tp_traverse, receiver_traverse}, {Py_tp_clear, receiver_clear},
        {Py_tp_dealloc, string_builder_dealloc}, {0}};
    static PyType_Spec string = {"xslc_runtime.model._native.StringBuilder", sizeof(StringBuilder), 0,
                                 Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_BASETYPE, string_slots};

    if (add_builder_type(module, &tree, python.TreeBuilderBase) < 0) return -1;
    if (add_builder_type(module, &sequence, python.SequenceBuilderBase) < 0) return -1;
    return add_builder_type(module, &string, python.StringBuilderBase);
}
