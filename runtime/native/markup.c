/* The twin of output/markup_writer.py: the common cases of writing elements and text, into one buffer. */
#include "native.h"

/* As in output/element_formats.py. */
enum { AFTER_TEXT, UNINDENTED_START, START, END, SPACE_AFTER_START, SPACE_AFTER_END };

enum {
    CHILDREN, OPENING, END_TAG, EMPTY, PREFIXED_NAMES, URI_ATTRIBUTES, HTML,
    INDENTS_START, INDENTS_END, AFTER_START, AFTER_END, SPECIAL, FORMAT_SLOT_COUNT
};
static const char *const format_slot_names[] = {
    "children", "opening", "end", "empty", "prefixed_names", "uri_attributes", "html",
    "indents_start", "indents_end", "after_start", "after_end", "special", NULL};
static Py_ssize_t format_slots[FORMAT_SLOT_COUNT];
/* ElementFormat. It is in a higher layer than this module, so the first writer tells it. */
static PyTypeObject *FormatType;
#define FORMAT(format, slot) SLOT(format, format_slots[slot])

/* A writer's buffer counts as full from here on. */
#define FULL_SIZE 16384

typedef struct {
    Receiver receiver;
    /* The format of the open element, a list of those around it, and a list of indentations by depth. */
    PyObject *current, *stack, *margins;
    /* A set of the attribute names that are written as they are. Names in ASCII need not be in it. */
    PyObject *plain_names;
    /* If there are substitutions: for each byte, whether a text that has it may be changed by them. */
    bool has_substitutions;
    char substituted[256];
    int last;
    Buffer buffer;
    /* Where the white space begins that indentation may replace, if `last` says that there is some. */
    size_t space_start;
} Writer;

static int check_format(PyObject *format)
{
    /* `special` is the last of these that ElementFormat sets. */
    bool is_format = format != NULL && Py_IS_TYPE(format, FormatType) && FORMAT(format, SPECIAL) != NULL;
    return is_format ? 0 : fail_for_type("an ElementFormat", format == NULL ? Py_None : format);
}

static int write_string(Writer *self, PyObject *string) { return buffer_add_string(&self->buffer, string); }

static int write_indent(Writer *self)
{
    if (self->last < START) return 0;
    if (self->last > END) self->buffer.size = Py_MIN(self->space_start, self->buffer.size);
    Py_ssize_t depth = Py_MIN(PyList_GET_SIZE(self->stack), PyList_Size(self->margins) - 1);
    PyObject *margin = PyList_GetItem(self->margins, depth);
    return margin == NULL ? -1 : write_string(self, margin);
}

static int write_space(Writer *self, const Text *text)
{
    if (self->last <= END) {
        self->space_start = self->buffer.size;
        self->last = self->last == START ? SPACE_AFTER_START : SPACE_AFTER_END;
    }
    return buffer_add(&self->buffer, text->data, text->size);
}

static bool may_be_substituted(const Writer *self, const Text *text)
{
    for (size_t i = 0; self->has_substitutions && i < text->size; i++)
        if (self->substituted[(unsigned char)text->data[i]]) return true;
    return false;
}

static const char *const text_escapes[256] = {['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;"};
static const char *const attribute_escapes[256] = {
    ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['"'] = "&#34;", ['\n'] = "&#xA;", ['\t'] = "&#x9;"};

static int write_escaped(Buffer *buffer, const Text *text, const char *const *escapes)
{
    size_t start = 0;
    for (size_t i = 0; i < text->size; i++) {
        const char *escape = escapes[(unsigned char)text->data[i]];
        if (escape == NULL) continue;
        if (buffer_add(buffer, text->data + start, i - start) < 0 ||
            buffer_add(buffer, escape, strlen(escape)) < 0)
            return -1;
        start = i + 1;
    }
    return buffer_add(buffer, text->data + start, text->size - start);
}

/* Whether one of HTML's own rules may apply: for a boolean attribute, for "&{" and "<", or for a URI. */
static bool needs_html_rules(PyObject *format, PyObject *name, const Text *value)
{
    bool is_html = FORMAT(format, HTML) == Py_True, is_uri = FORMAT(format, URI_ATTRIBUTES) != empty_tuple;
    if (is_html && PyUnicode_IS_ASCII(name) && value->size == (size_t)PyUnicode_GET_LENGTH(name) &&
        PyOS_strnicmp(PyUnicode_DATA(name), value->data, value->size) == 0)
        return true;
    for (size_t i = 0; (is_html || is_uri) && i < value->size; i++) {
        unsigned char c = value->data[i];
        if ((is_html && (c == '{' || c == '<')) || (is_uri && (c < ' ' || c >= 0x7F))) return true;
    }
    return false;
}

/* Write an attribute that needs only XML's escapes, and tell whether it was one. */
static int write_plain_attribute(Writer *self, PyObject *format, PyObject *name, PyObject *value)
{
    if (!PyUnicode_CheckExact(name)) return 0;
    bool is_prefixed = starts_with(name, '{');
    PyObject *lead = is_prefixed ? PyDict_GetItem(FORMAT(format, PREFIXED_NAMES), name) : NULL;
    int is_known = is_prefixed                ? lead != NULL
                   : PyUnicode_IS_ASCII(name) ? 1
                                              : PySet_Contains(self->plain_names, name);
    if (is_known <= 0) return is_known;
    Text text;
    if (text_of(value, &text) < 0) return -1;
    int status = 0;
    if (!needs_html_rules(format, name, &text) && !may_be_substituted(self, &text)) {
        Buffer *buffer = &self->buffer;
        bool has_failed = lead != NULL ? write_string(self, lead) < 0
                                       : buffer_add(buffer, " ", 1) < 0 || write_string(self, name) < 0 ||
                                             buffer_add(buffer, "=\"", 2) < 0;
        has_failed = has_failed || write_escaped(buffer, &text, attribute_escapes) < 0 ||
                     buffer_add(buffer, "\"", 1) < 0;
        status = has_failed ? -1 : 1;
    }
    text_release(&text);
    return status;
}

/* It takes over the reference to the format, and gives the one that holds for the element's content. */
static PyObject *write_attributes(Writer *self, PyObject *format, PyObject *attributes)
{
    PyObject *name, *value;
    for (Py_ssize_t place = 0; format != NULL && PyDict_Next(attributes, &place, &name, &value);) {
        Py_INCREF(name);
        Py_INCREF(value);
        int status = write_plain_attribute(self, format, name, value);
        if (status == 0)
            Py_SETREF(format, CALL_METHOD(write_attribute, (PyObject *)self, format, name, value));
        if (format != NULL && (status < 0 || check_format(format) < 0)) Py_CLEAR(format);
        Py_DECREF(name);
        Py_DECREF(value);
    }
    return format;
}

static int write_open(Receiver *receiver, PyObject *tag, PyObject *attributes)
{
    Writer *self = (Writer *)receiver;
    if (check_format(self->current) < 0) return -1;
    PyObject *format = PyDict_GetItem(FORMAT(self->current, CHILDREN), tag);
    if (format == NULL)
        return status_of(
            CALL_METHOD(open_special, (PyObject *)self, tag, attributes == NULL ? Py_None : attributes));
    if (check_format(format) < 0) return -1;
    Py_INCREF(format);
    if ((FORMAT(format, INDENTS_START) == Py_True && write_indent(self) < 0) ||
        write_string(self, FORMAT(format, OPENING)) < 0)
        Py_CLEAR(format);
    if (attributes != NULL) format = write_attributes(self, format, attributes);
    if (format == NULL) return -1;
    if (buffer_add(&self->buffer, ">", 1) < 0 || PyList_Append(self->stack, self->current) < 0)
        return Py_DECREF(format), -1;
    self->last = (int)PyLong_AsLong(FORMAT(format, AFTER_START));
    Py_XSETREF(self->current, format);
    return 0;
}

static int write_end_tag(Writer *self, PyObject *format)
{
    if (self->last == UNINDENTED_START || self->last == START) {
        /* The start tag loses its ">". */
        if (self->buffer.size > 0) self->buffer.size--;
        return write_string(self, FORMAT(format, EMPTY));
    }
    if (FORMAT(format, INDENTS_END) == Py_True && self->last != SPACE_AFTER_START && write_indent(self) < 0)
        return -1;
    return write_string(self, FORMAT(format, END_TAG));
}

static int write_end(Receiver *receiver)
{
    Writer *self = (Writer *)receiver;
    if (check_format(self->current) < 0) return -1;
    bool has_end_tag = true;
    if (FORMAT(self->current, SPECIAL) == Py_True) {
        PyObject *answer = CALL_METHOD(end_special, (PyObject *)self);
        has_end_tag = answer == Py_True;
        if (status_of(answer) < 0 || check_format(self->current) < 0) return -1;
    }
    Py_ssize_t depth = PyList_GET_SIZE(self->stack);
    if (depth == 0) return PyErr_SetString(PyExc_RuntimeError, "no element is open"), -1;
    /* The list's reference moves to `current`. */
    PyObject *format = self->current;
    self->current = PyList_GET_ITEM(self->stack, depth - 1);
    Py_SET_SIZE(self->stack, depth - 1);
    int status = has_end_tag ? write_end_tag(self, format) : 0;
    if (has_end_tag) self->last = (int)PyLong_AsLong(FORMAT(format, AFTER_END));
    Py_DECREF(format);
    return status;
}

static int write_text(Receiver *receiver, const Text *text)
{
    Writer *self = (Writer *)receiver;
    if (check_format(self->current) < 0) return -1;
    bool is_special = FORMAT(self->current, SPECIAL) == Py_True;
    if (is_special || may_be_substituted(self, text)) {
        PyObject *string = string_of(text);
        int status = string == NULL ? -1
                     : is_special   ? status_of(CALL_METHOD(hold, (PyObject *)self, string))
                                    : status_of(CALL_METHOD(hold_rest, (PyObject *)self, string));
        Py_XDECREF(string);
        return status;
    }
    if (self->last >= START && is_blank(text->data, text->size)) return write_space(self, text);
    self->last = AFTER_TEXT;
    return write_escaped(&self->buffer, text, text_escapes);
}

/* What the slow path in Python uses. */

static PyObject *write_method(Writer *self, PyObject *text)
{
    return none_unless_failed(write_string(self, text));
}

static PyObject *write_indent_method(Writer *self, PyObject *unused)
{
    return none_unless_failed(write_indent(self));
}

static PyObject *write_space_method(Writer *self, PyObject *string)
{
    Text text;
    if (text_of(string, &text) < 0) return NULL;
    int status = write_space(self, &text);
    text_release(&text);
    return none_unless_failed(status);
}

static PyObject *take_method(Writer *self, PyObject *keeps_end)
{
    Buffer *buffer = &self->buffer;
    size_t taken = buffer->size;
    if (keeps_end == Py_True && self->last > END) taken = Py_MIN(self->space_start, taken);
    else if (keeps_end == Py_True && taken > 0 && buffer->data[taken - 1] == '>') taken--;
    PyObject *text = decode(buffer->data, taken);
    if (text == NULL || taken == 0) return text;
    memmove(buffer->data, buffer->data + taken, buffer->size -= taken);
    self->space_start = 0;
    return text;
}

static bool is_unusual(unsigned char c) { return ((c < ' ') & (c != '\n') & (c != '\t')) | (c >= 0x7F); }

static PyObject *unusual_method(Writer *self, PyObject *unused)
{
    const char *data = self->buffer.data;
    Buffer found = {0};
    int status = 0;
    for (size_t start = 0, end; status == 0 && start < self->buffer.size; start = end) {
        end = Py_MIN(start + 64, self->buffer.size);
        /* With no branch in it, this loop takes many bytes at a time. */
        unsigned char has_any = end - start < 64;
        if (!has_any)
            for (size_t i = 0; i < 64; i++) has_any |= is_unusual(data[start + i]);
        for (size_t i = start; has_any && status == 0 && i < end; i++)
            if (is_unusual(data[i])) status = buffer_add(&found, data + i, 1);
    }
    PyObject *text = status < 0 ? NULL : decode(found.data, found.size);
    buffer_free(&found);
    return text;
}

static PyObject *in_element_method(Writer *self, PyObject *unused)
{
    return PyBool_FromLong(PyList_GET_SIZE(self->stack));
}

static PyObject *is_full_method(Writer *self, PyObject *unused)
{
    return PyBool_FromLong(self->buffer.size > FULL_SIZE);
}

static PyObject *writer_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    static const Events events = {write_open, write_end, write_text};
    Writer *self = (Writer *)receiver_new(type, &events);
    if (self == NULL) return NULL;
    self->last = UNINDENTED_START;
    if ((self->stack = PyList_New(0)) == NULL || (self->margins = PyList_New(0)) == NULL ||
        (self->plain_names = PySet_New(NULL)) == NULL)
        Py_CLEAR(self);
    return (PyObject *)self;
}

/* MarkupWriter(current, final, substituted) */
static int writer_init(Writer *self, PyObject *args, PyObject *keywords)
{
    PyObject *current, *final;
    const char *substituted;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "OOy#", &current, &final, &substituted, &size)) return -1;
    self->has_substitutions = size == sizeof self->substituted;
    if (self->has_substitutions) memcpy(self->substituted, substituted, size);
    if (FormatType == NULL) {
        if (find_slots((PyObject *)Py_TYPE(current), format_slot_names, format_slots) < 0) return -1;
        FormatType = (PyTypeObject *)Py_NewRef(Py_TYPE(current));
    }
    Py_XSETREF(self->current, Py_NewRef(current));
    Py_XSETREF(self->receiver.final, Py_NewRef(final));
    return 0;
}

static int set_object(Writer *self, PyObject *value, void *offset)
{
    if (value == NULL) return fail_for_type("a value", Py_None);
    Py_XSETREF(SLOT(self, (size_t)offset), Py_NewRef(value));
    return 0;
}

static PyObject *get_object(Writer *self, void *offset)
{
    PyObject *value = SLOT(self, (size_t)offset);
    return Py_NewRef(value == NULL ? Py_None : value);
}

static int writer_traverse(Writer *self, visitproc visit, void *arg)
{
    Py_VISIT(self->current);
    Py_VISIT(self->stack);
    Py_VISIT(self->margins);
    return receiver_traverse(&self->receiver, visit, arg);
}

static int writer_clear(Writer *self)
{
    Py_XSETREF(self->current, Py_NewRef(Py_None));
    Py_XSETREF(self->margins, Py_NewRef(Py_None));
    return receiver_clear(&self->receiver);
}

static void writer_dealloc(Writer *self)
{
    PyObject_GC_UnTrack(self);
    Py_XDECREF(self->current);
    Py_XDECREF(self->stack);
    Py_XDECREF(self->margins);
    Py_XDECREF(self->plain_names);
    buffer_free(&self->buffer);
    receiver_free(&self->receiver);
}

int add_markup_type(PyObject *module)
{
    static PyMethodDef methods[] = {
        METHOD("in_element", in_element_method, METH_NOARGS),
        METHOD("is_full", is_full_method, METH_NOARGS),
        METHOD("take", take_method, METH_O),
        METHOD("unusual", unusual_method, METH_NOARGS),
        METHOD("write", write_method, METH_O),
        METHOD("write_indent", write_indent_method, METH_NOARGS),
        METHOD("write_space", write_space_method, METH_O),
        {0}};
    static PyMemberDef members[] = {
        {"last", T_INT, offsetof(Writer, last), 0, NULL},
        {"plain_names", T_OBJECT_EX, offsetof(Writer, plain_names), READONLY, NULL},
        {"stack", T_OBJECT_EX, offsetof(Writer, stack), READONLY, NULL},
        {0}};
    /* Unlike a member, these cannot be deleted. */
    static PyGetSetDef getters[] = {
        {"current", (getter)get_object, (setter)set_object, NULL, (void *)offsetof(Writer, current)},
        {"margins", (getter)get_object, (setter)set_object, NULL, (void *)offsetof(Writer, margins)},
        {0}};
    static PyType_Slot slots[] = {
        {Py_tp_new, writer_new},     {Py_tp_init, writer_init},       {Py_tp_methods, methods},
        {Py_tp_members, members},    {Py_tp_getset, getters},         {Py_tp_traverse, writer_traverse},
        {Py_tp_clear, writer_clear}, {Py_tp_dealloc, writer_dealloc}, {0}};
    static PyType_Spec spec = {"xslc_runtime.model._native.MarkupWriter", sizeof(Writer), 0,
                               Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_BASETYPE, slots};
    PyTypeObject *type = add_type(module, &spec, NULL, ReceiverType);
    return type == NULL ? -1 : add_receiver_methods(type);
}
