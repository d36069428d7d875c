/* The common cases of model/receiver.py, for the builders and the markup writer. The rest is left to Python.
 *
 * These call each other directly, so a Python subclass that overrides one is not called by the others.
 */
#include "native.h"

PyTypeObject *ReceiverType;

Receiver *receiver_new(PyTypeObject *type, const Events *events)
{
    Receiver *self = (Receiver *)type->tp_alloc(type, 0);
    if (self == NULL) return NULL;
    self->events = events;
    self->after_empty_string = Py_NewRef(Py_False);
    self->final = Py_NewRef(Py_False);
    self->attributes = Py_NewRef(Py_None);
    self->draft = Py_NewRef(Py_None);
    self->pending = Py_NewRef(Py_None);
    return self;
}

int receiver_traverse(Receiver *self, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(self->attributes);
    Py_VISIT(self->draft);
    Py_VISIT(self->final);
    Py_VISIT(self->pending);
    Py_VISIT(self->items);
    Py_VISIT(self->copied_base);
    return 0;
}

int receiver_clear(Receiver *self)
{
    Py_CLEAR(self->after_empty_string);
    Py_CLEAR(self->attributes);
    Py_CLEAR(self->draft);
    Py_CLEAR(self->final);
    Py_CLEAR(self->pending);
    Py_CLEAR(self->copied_base);
    return 0;
}

/* The end of each receiver's dealloc, once it is untracked. */
void receiver_free(Receiver *self)
{
    PyTypeObject *type = Py_TYPE(self);
    receiver_clear(self);
    Py_XDECREF(self->items);
    type->tp_free(self);
    Py_DECREF(type);
}

static void store(PyObject **field, PyObject *value) { Py_XSETREF(*field, Py_NewRef(value)); }

static bool holds_start_tag(const Receiver *self)
{
    return is_set(self->pending) && self->pending != python.AFTER_ATOMIC;
}

/* Events. */

int receiver_flush(Receiver *self)
{
    if (!is_set(self->pending)) return 0;
    if (self->pending == python.AFTER_ATOMIC) return store(&self->pending, Py_None), 0;
    PyObject *tag = self->pending, *attributes = self->attributes;
    self->pending = Py_NewRef(Py_None);
    self->attributes = Py_NewRef(Py_None);
    if (is_set(self->draft)) Py_SETREF(tag, CALL_METHOD(finish, self->draft));
    int status = tag == NULL ? -1 : receiver_open(self, tag, attributes);
    Py_XDECREF(tag);
    Py_XDECREF(attributes);
    return status;
}

int receiver_open(Receiver *self, PyObject *tag, PyObject *attributes)
{
    if (check_tag(tag) < 0 || receiver_flush(self) < 0) return -1;
    if (!is_set(attributes)) attributes = NULL;
    else if (!PyDict_CheckExact(attributes)) return fail_for_type("a dict", attributes);
    return self->events->open(self, tag, attributes);
}

int receiver_end(Receiver *self) { return receiver_flush(self) < 0 ? -1 : self->events->end(self); }

void receiver_empty_text(Receiver *self)
{
    if (self->pending == python.AFTER_ATOMIC) store(&self->pending, Py_None);
    else store(&self->after_empty_string, Py_False);
}

int receiver_text(Receiver *self, const Text *text)
{
    if (text->size == 0 && !keeps_items(self)) return receiver_empty_text(self), 0;
    return receiver_flush(self) < 0 ? -1 : self->events->text(self, text);
}

static int send_string(Receiver *self, PyObject *string)
{
    Text text;
    if (text_of(string, &text) < 0) return -1;
    int status = receiver_text(self, &text);
    text_release(&text);
    return status;
}

/* Construction. */

/* Call the method of Python's own Receiver. */
static int leave_to_python(PyObject *name, PyObject *const *args, size_t count)
{
    PyObject *function = PyObject_GetAttr(python.Receiver, name);
    int status = function == NULL ? -1 : status_of(PyObject_Vectorcall(function, args, count, NULL));
    Py_XDECREF(function);
    return status;
}

/* Whether the start tag that is being held needs no change for this attribute. */
static bool is_ready_for(const Receiver *self, PyObject *name, PyObject *prefix)
{
    if (!holds_start_tag(self) || !PyUnicode_CheckExact(name)) return false;
    if (!starts_with(name, '{')) return true;
    if (is_set(self->draft) || !Py_IS_TYPE(self->pending, (PyTypeObject *)python.Tag)) return false;
    PyObject *prefixes = TAG(self->pending, TAG_PREFIXES);
    PyObject *known = prefixes == NULL ? NULL : PyDict_GetItem(prefixes, name);
    return known != NULL && PyUnicode_Check(known) && PyUnicode_CheckExact(prefix) &&
           same_string(known, prefix);
}

int receiver_attribute(Receiver *self, PyObject *name, PyObject *value, PyObject *prefix)
{
    if (!is_ready_for(self, name, prefix))
        return leave_to_python(method.attribute, (PyObject *[]){(PyObject *)self, name, value, prefix}, 4);
    store(&self->after_empty_string, Py_False);
    if (!is_set(self->attributes)) {
        PyObject *attributes = PyDict_New();
        if (attributes == NULL) return -1;
        Py_XSETREF(self->attributes, attributes);
    }
    return PyDict_SetItem(self->attributes, name, value);
}

static int send_atomic(Receiver *self, PyObject *string)
{
    if (check_string(string) < 0) return -1;
    bool is_holding = holds_start_tag(self);
    if (self->pending == python.AFTER_ATOMIC || (is_holding && self->after_empty_string == Py_True)) {
        if (receiver_text(self, &(Text){.data = " ", .size = 1}) < 0) return -1;
    } else if (is_holding && PyUnicode_GET_LENGTH(string) == 0) {
        return store(&self->after_empty_string, Py_True), 0;
    }
    if (send_string(self, string) < 0) return -1;
    store(&self->pending, python.AFTER_ATOMIC);
    return 0;
}

static int send_item(Receiver *self, PyObject *item)
{
    if (keeps_items(self)) return PyList_Append(self->items, item);
    if (PyUnicode_CheckExact(item)) return send_atomic(self, item);
    if (is_node(item)) return copy_node((Node *)item, (PyObject *)self, true);
    return leave_to_python(method.item, (PyObject *[]){(PyObject *)self, item}, 2);
}

/* The methods. */

static PyObject *open_method(Receiver *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("open", count, 1, 2) < 0) return NULL;
    return none_unless_failed(receiver_open(self, args[0], count == 2 ? args[1] : NULL));
}

static PyObject *leaf_method(Receiver *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("leaf", count, 2, 3) < 0 || receiver_open(self, args[0], count == 3 ? args[2] : NULL) < 0)
        return NULL;
    return none_unless_failed(send_string(self, args[1]) < 0 ? -1 : receiver_end(self));
}

static PyObject *start_method(Receiver *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("start", count, 1, 2) < 0 || check_tag(args[0]) < 0 || receiver_flush(self) < 0)
        return NULL;
    store(&self->pending, args[0]);
    store(&self->attributes, count == 2 ? args[1] : Py_None);
    store(&self->draft, Py_None);
    store(&self->after_empty_string, Py_False);
    Py_RETURN_NONE;
}

static PyObject *attribute_method(Receiver *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("attribute", count, 2, 3) < 0) return NULL;
    return none_unless_failed(
        receiver_attribute(self, args[0], args[1], count == 3 ? args[2] : empty_string));
}

static PyObject *items_method(Receiver *self, PyObject *items)
{
    PyObject *iterator = PyObject_GetIter(items), *item;
    if (iterator == NULL) return NULL;
    for (int status = 0; status == 0 && (item = PyIter_Next(iterator)) != NULL; Py_DECREF(item))
        status = send_item(self, item);
    Py_DECREF(iterator);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static PyObject *copying_method(Receiver *self, PyObject *element)
{
    if (keeps_items(self)) {
        PyObject *base = CALL_METHOD(base_uri, element);
        if (base == NULL) return NULL;
        Py_XSETREF(self->copied_base, base);
    }
    Py_RETURN_NONE;
}

static PyObject *copy_method(Receiver *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("copy", count, 1, 2) < 0) return NULL;
    PyObject *item = args[0], *namespaces = count == 2 ? args[1] : Py_True;
    if (!is_node(item))
        return none_unless_failed(
            leave_to_python(method.copy, (PyObject *[]){(PyObject *)self, item, namespaces}, 3));
    Node *node = (Node *)item;
    if (keeps_items(self) && kind_of(row_of(node)) == ELEMENT &&
        tree_find_attribute(node->tree, node->row, python.XML_BASE) < 0 &&
        status_of(copying_method(self, item)) < 0)
        return NULL;
    return none_unless_failed(copy_node(node, (PyObject *)self, namespaces != Py_False));
}

#define DEFINE(name, result)                                                                                 \
    static PyObject *name##_method(Receiver *self, PyObject *argument) { return result; }
DEFINE(text, none_unless_failed(send_string(self, argument)))
DEFINE(item, none_unless_failed(send_item(self, argument)))
DEFINE(atomic, none_unless_failed(send_atomic(self, argument)))
DEFINE(end, none_unless_failed(receiver_end(self)))
DEFINE(flush, none_unless_failed(receiver_flush(self)))
DEFINE(in_element, PyBool_FromLong(self->depth > 0))
DEFINE(keeps_items, PyBool_FromLong(keeps_items(self)))

static PyMethodDef receiver_methods[] = {
    METHOD("atomic", atomic_method, METH_O),
    METHOD("attribute", attribute_method, METH_FASTCALL),
    METHOD("copy", copy_method, METH_FASTCALL),
    METHOD("copying", copying_method, METH_O),
    METHOD("end", end_method, METH_NOARGS),
    METHOD("flush", flush_method, METH_NOARGS),
    METHOD("in_element", in_element_method, METH_NOARGS),
    METHOD("item", item_method, METH_O),
    METHOD("items", items_method, METH_O),
    METHOD("keeps_items", keeps_items_method, METH_NOARGS),
    METHOD("leaf", leaf_method, METH_FASTCALL),
    METHOD("open", open_method, METH_FASTCALL),
    METHOD("start", start_method, METH_FASTCALL),
    METHOD("text", text_method, METH_O),
    {0}};

int add_receiver_methods(PyTypeObject *type)
{
    for (PyMethodDef *each = receiver_methods; each->ml_name != NULL; each++) {
        if (PyDict_GetItemString(type->tp_dict, each->ml_name) != NULL) continue;
        PyObject *descriptor = PyDescr_NewMethod(type, each);
        int status =
            descriptor == NULL ? -1 : PyObject_SetAttrString((PyObject *)type, each->ml_name, descriptor);
        Py_XDECREF(descriptor);
        if (status < 0) return -1;
    }
    return 0;
}

int add_receiver_type(PyObject *module)
{
    static const char *const names[] = {
        "_after_empty_string", "_attributes", "_draft", "final", "pending", NULL};
    Py_ssize_t offsets[sizeof names / sizeof *names];
    if (find_slots(python.Receiver, names, offsets) < 0) return -1;
    bool is_alike = ((PyTypeObject *)python.Receiver)->tp_basicsize == offsetof(Receiver, events);
    for (size_t i = 0; names[i] != NULL; i++)
        is_alike =
            is_alike && (size_t)offsets[i] == offsetof(Receiver, after_empty_string) + i * sizeof(PyObject *);
    if (!is_alike) return PyErr_SetString(PyExc_ImportError, "Receiver is not laid out as it was"), -1;
    static PyType_Slot slots[] = {{Py_tp_traverse, receiver_traverse}, {0}};
    static PyType_Spec spec = {"xslc_runtime.model._native.NativeReceiver", sizeof(Receiver), 0,
                               Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION,
                               slots};
    return (ReceiverType = add_type(module, &spec, python.Receiver, NULL)) == NULL ? -1 : 0;
}
