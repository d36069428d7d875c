/* The extension module: what it takes from Python, and what it gives. */
#include "native.h"

struct Imported python;
struct Called method;
PyObject *kind_names[KIND_COUNT], *kind_tags[KIND_COUNT], *empty_string, *empty_tuple;

static const char *const tag_slot_names[] = {
    "name", "local", "uri", "prefix", "lexical", "namespaces", "attribute_prefixes", "inherit", NULL};
Py_ssize_t tag_slots[TAG_INHERIT + 1];

int check_count(const char *function, Py_ssize_t given, Py_ssize_t least, Py_ssize_t most)
{
    if (least <= given && given <= most) return 0;
    PyErr_Format(PyExc_TypeError, "%s cannot take %zd arguments", function, given);
    return -1;
}

int fail_for_type(const char *wanted, PyObject *given)
{
    PyErr_Format(PyExc_TypeError, "expected %s, not %s", wanted, Py_TYPE(given)->tp_name);
    return -1;
}

int find_slots(PyObject *type, const char *const *names, Py_ssize_t *offsets)
{
    for (; *names != NULL; names++) {
        PyObject *slot = PyObject_GetAttrString(type, *names);
        if (slot == NULL) return -1;
        bool is_slot = Py_IS_TYPE(slot, &PyMemberDescr_Type) &&
                       ((PyMemberDescrObject *)slot)->d_member->type == T_OBJECT_EX;
        if (is_slot) *offsets++ = ((PyMemberDescrObject *)slot)->d_member->offset;
        Py_DECREF(slot);
        if (!is_slot) return PyErr_Format(PyExc_ImportError, "%s is no slot of %R", *names, type), -1;
    }
    return 0;
}

/* The type is borrowed from the module, which is never unloaded. Either base may be NULL. */
PyTypeObject *add_type(PyObject *module, PyType_Spec *spec, PyObject *base, PyTypeObject *second_base)
{
    PyObject *bases = base != NULL && second_base != NULL ? PyTuple_Pack(2, base, second_base)
                      : base != NULL                      ? Py_NewRef(base)
                      : second_base != NULL               ? Py_NewRef(second_base)
                                                          : Py_NewRef(&PyBaseObject_Type);
    PyTypeObject *type = bases == NULL ? NULL : (PyTypeObject *)PyType_FromSpecWithBases(spec, bases);
    Py_XDECREF(bases);
    /* The reference is kept on purpose: C code uses the type for as long as the process lives. */
    return type == NULL || PyModule_AddType(module, type) < 0 ? NULL : type;
}

static int make_constants(void)
{
    static const char *const names[] = {"document", "element", "attribute",
                                        "text",     "comment", "processing-instruction"};
    static const char *const tags[] = {"#document", "*", "@", "#text", "#comment", "?"};
    for (int kind = 0; kind < KIND_COUNT; kind++)
        if ((kind_names[kind] = PyUnicode_InternFromString(names[kind])) == NULL ||
            (kind_tags[kind] = PyUnicode_InternFromString(tags[kind])) == NULL)
            return -1;
#define INTERN(name) if ((method.name = PyUnicode_InternFromString(#name)) == NULL) return -1;
    CALLED(INTERN)
    return (empty_string = PyUnicode_New(0, 0)) == NULL || (empty_tuple = PyTuple_New(0)) == NULL ? -1 : 0;
}

static int import_names(void)
{
    PyObject *bases = PyImport_ImportModule("xslc_runtime.model.native_bases");
    bool is_found = bases != NULL;
#define IMPORT(name) is_found = is_found && (python.name = PyObject_GetAttrString(bases, #name)) != NULL;
    IMPORTED(IMPORT)
    Py_XDECREF(bases);
    return is_found ? find_slots(python.Tag, tag_slot_names, tag_slots) : -1;
}

static PyObject *forget_names(PyObject *module, PyObject *unused)
{
    forget_cached_names();
    Py_RETURN_NONE;
}

PyMODINIT_FUNC PyInit__native(void)
{
    static PyMethodDef functions[] = {
        METHOD("forget_names", forget_names, METH_NOARGS),
        METHOD("in_document_order", in_document_order, METH_O),
        METHOD("text_document", text_document, METH_FASTCALL),
        {0}};
    static PyModuleDef definition = {
        PyModuleDef_HEAD_INIT, .m_name = "xslc_runtime.model._native", .m_size = -1, .m_methods = functions};
    /* Its types would belong to the classes of the first import, or of another interpreter. */
    if (empty_string != NULL || PyInterpreterState_Get() != PyInterpreterState_Main())
        return PyErr_Format(PyExc_ImportError, "it can be loaded only once, in the main interpreter");
    PyObject *module = PyModule_Create(&definition);
    if (module == NULL) return NULL;
    if (make_constants() < 0 || import_names() < 0 || add_tree_type(module) < 0 ||
        add_node_type(module) < 0 || add_iterator_type(module) < 0 || add_receiver_type(module) < 0 ||
        add_builder_types(module) < 0 || add_markup_type(module) < 0 || add_reader_type(module) < 0)
        Py_CLEAR(module);
    return module;
}
