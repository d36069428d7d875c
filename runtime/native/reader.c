/* Fills a table from an lxml tree, at once or a part at a time.
 *
 * `read` runs no Python code and makes no object that could start the collector, so nothing can change the
 * lxml tree under it, and it keeps no pointer into that tree. So it cannot make Tags. It numbers the distinct
 * names instead, and `finish` is given the object for each; see tree/lxml_reading.py, which also describes
 * how a name is spelled.
 */
#include "native.h"

#include <libxml/tree.h>
#include <lxml.etree.h>

/* The lxml that runs may not be the one whose headers these are. model/core.py lists the versions that have
 * this layout, and with headers that have another, the build fails. */
#define EXPECT_WORD(type, field, place)                                                                      \
    typedef char type##_##field##_has_moved[offsetof(struct type, field) == (place) * sizeof(void *) ? 1 : -1]
EXPECT_WORD(LxmlElement, _c_node, sizeof(PyObject) / sizeof(void *) + 1);
EXPECT_WORD(_xmlNode, ns, 9);
EXPECT_WORD(_xmlNode, line, 14);
EXPECT_WORD(_xmlAttr, ns, 9);
EXPECT_WORD(_xmlNs, prefix, 3);

#define RECENT_COUNT 512

typedef struct {
    int32_t row;
    /* The number of the namespaces in scope, or -1. */
    int32_t scope;
    bool preserves_space, strips_space;
} Level;

/* The number of a name that was met in this call of `read`, by libxml2's addresses for its parts. */
typedef struct {
    const void *name, *ns;
    int32_t scope, number;
    bool strips_space;
} Recent;

typedef struct {
    PyObject_HEAD
    Tree *tree;
    /* The number of each name, by its spelling as bytes. */
    PyObject *names;
    /* A tuple of the rules for white space, each (uri, local, strip) with bytes or None. */
    PyObject *space_rules;
    /* A Level for the document, and one for each element that is open. */
    Buffer levels;
    Buffer spelling;
    Recent *recent;
    bool is_complete;
} Reader;

static PyTypeObject *lxml_element_type;

static Level *innermost(const Reader *self) { return (Level *)(self->levels.data + self->levels.size) - 1; }
static size_t depth_of(const Reader *self) { return self->levels.size / sizeof(Level) - 1; }
static const char *or_blank(const xmlChar *text) { return text == NULL ? "" : (const char *)text; }

static int unsupported(void)
{
    PyErr_SetString(PyExc_NotImplementedError, "the lxml tree holds something that has no row");
    return -1;
}

/* Names. */

static int spell(Reader *self, const xmlChar *part)
{
    return buffer_add(&self->spelling, or_blank(part), strlen(or_blank(part)) + 1);
}

static int begin_spelling(Reader *self, char letter, int32_t scope)
{
    char start[16];
    self->spelling.size = 0;
    snprintf(start, sizeof start, "%c%d", letter, (int)scope);
    return spell(self, (xmlChar *)start);
}

static int spell_name(Reader *self, const xmlNs *ns, const xmlChar *local)
{
    if (spell(self, ns == NULL ? NULL : ns->prefix) < 0 || spell(self, ns == NULL ? NULL : ns->href) < 0) return -1;
    return spell(self, local);
}

static int32_t number_of_spelling(Reader *self)
{
    if (PyDict_GET_SIZE(self->names) >= 1 << 28) return PyErr_NoMemory(), -1;
    PyObject *spelling = PyBytes_FromStringAndSize(self->spelling.data, self->spelling.size - 1);
    PyObject *next = spelling == NULL ? NULL : PyLong_FromSsize_t(PyDict_GET_SIZE(self->names));
    PyObject *number = next == NULL ? NULL : PyDict_SetDefault(self->names, spelling, next);
    int32_t result = number == NULL ? -1 : (int32_t)PyLong_AsLong(number);
    Py_XDECREF(spelling);
    Py_XDECREF(next);
    return result;
}

/* The namespaces within an element. It gives -2 for a failure, since -1 is the empty scope. */
static int32_t scope_within(Reader *self, int32_t outer, const xmlNode *element)
{
    if (element->nsDef == NULL) return outer;
    if (begin_spelling(self, 'S', outer) < 0) return -2;
    for (const xmlNs *ns = element->nsDef; ns != NULL; ns = ns->next)
        if (spell(self, ns->prefix) < 0 || spell(self, ns->href) < 0) return -2;
    int32_t number = number_of_spelling(self);
    return number < 0 ? -2 : number;
}

static bool is_rule_for(PyObject *part, const xmlChar *text)
{
    return !PyBytes_Check(part) || strcmp(PyBytes_AS_STRING(part), or_blank(text)) == 0;
}

static bool is_stripped(const Reader *self, const xmlNode *element)
{
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(self->space_rules); i++) {
        PyObject *rule = PyTuple_GET_ITEM(self->space_rules, i);
        if (is_rule_for(PyTuple_GET_ITEM(rule, 1), element->name) &&
            is_rule_for(PyTuple_GET_ITEM(rule, 0), element->ns == NULL ? NULL : element->ns->href))
            return PyTuple_GET_ITEM(rule, 2) == Py_True;
    }
    return false;
}

static Recent *recent_for(Reader *self, const void *name, const void *ns, int32_t scope, bool *is_known)
{
    uint64_t mixed = ((uintptr_t)name * 31 + (uintptr_t)ns + (uint32_t)scope) * 0x9E3779B97F4A7C15u;
    Recent *recent = &self->recent[(mixed >> 40) % RECENT_COUNT];
    *is_known = name != NULL && recent->name == name && recent->ns == ns && recent->scope == scope;
    if (!*is_known) *recent = (Recent){name, ns, scope, -1, false};
    return recent;
}

/* An element's name includes those of its attributes that are in a namespace, as its Tag does. */
static int32_t number_of_element(Reader *self, const xmlNode *element, int32_t scope, bool *strips_space)
{
    bool is_known, has_prefixed = false;
    for (const xmlAttr *each = element->properties; each != NULL; each = each->next)
        has_prefixed = has_prefixed || each->ns != NULL;
    Recent *recent = recent_for(self, element->name, element->ns, scope, &is_known);
    if (!is_known) recent->strips_space = is_stripped(self, element);
    *strips_space = recent->strips_space;
    if (recent->number >= 0 && !has_prefixed) return recent->number;
    if (begin_spelling(self, 'E', scope) < 0 || spell_name(self, element->ns, element->name) < 0) return -1;
    for (const xmlAttr *each = element->properties; each != NULL; each = each->next)
        if (each->ns != NULL && spell_name(self, each->ns, each->name) < 0) return -1;
    return has_prefixed ? number_of_spelling(self) : (recent->number = number_of_spelling(self));
}

/* The name of an attribute, or the target of an instruction. */
static int32_t number_of_name(Reader *self, const xmlNs *ns, const xmlChar *local)
{
    bool is_known;
    Recent *recent = recent_for(self, local, ns, -2, &is_known);
    if (recent->number < 0 && begin_spelling(self, 'N', -1) == 0 && spell_name(self, ns, local) == 0)
        recent->number = number_of_spelling(self);
    return recent->number;
}

/* Rows. Until `finish`, a key has the number of the name in place of its hash. */

static int32_t add_row(Reader *self, Kind kind, int32_t number)
{
    int32_t at = number < 0 ? -1 : tree_add_row(self->tree, kind, innermost(self)->row);
    if (at >= 0) self->tree->rows[at].key |= (uint32_t)number << 3;
    return at;
}

static int add_value(Reader *self, int32_t at, const xmlChar *content)
{
    size_t size = strlen(or_blank(content));
    Row *row = &self->tree->rows[at];
    if (size > UINT32_MAX - row->length) return PyErr_NoMemory(), -1;
    row->length += (uint32_t)size;
    return buffer_add(&self->tree->values, content, size);
}

static int add_attribute(Reader *self, const xmlAttr *attribute)
{
    int32_t at = add_row(self, ATTRIBUTE, number_of_name(self, attribute->ns, attribute->name));
    if (at < 0) return -1;
    for (const xmlNode *part = attribute->children; part != NULL; part = part->next) {
        if (part->type != XML_TEXT_NODE) return unsupported();
        if (add_value(self, at, part->content) < 0) return -1;
    }
    if (attribute->ns != NULL && attribute->children != NULL && strcmp(or_blank(attribute->name), "space") == 0 &&
        strcmp(or_blank(attribute->ns->href), (const char *)XML_XML_NAMESPACE) == 0) {
        const char *setting = or_blank(attribute->children->content);
        if (strcmp(setting, "preserve") == 0) innermost(self)->preserves_space = true;
        if (strcmp(setting, "default") == 0) innermost(self)->preserves_space = false;
    }
    return 0;
}

static int open_element(Reader *self, const xmlNode *element)
{
    Level level = *innermost(self);
    if ((level.scope = scope_within(self, level.scope, element)) < -1) return -1;
    level.row = add_row(self, ELEMENT, number_of_element(self, element, level.scope, &level.strips_space));
    if (level.row < 0 || buffer_add(&self->levels, &level, sizeof level) < 0) return -1;
    self->tree->rows[level.row].line = element->line;
    for (const xmlAttr *each = element->properties; each != NULL; each = each->next)
        if (add_attribute(self, each) < 0) return -1;
    return 0;
}

static bool is_text(const xmlNode *node)
{
    return node != NULL && (node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE);
}

static bool is_mark_of_inclusion(const xmlNode *node)
{
    return node != NULL && (node->type == XML_XINCLUDE_START || node->type == XML_XINCLUDE_END);
}

/* Add the adjacent text and CDATA nodes as one, and move to the last of them. */
static int add_text(Reader *self, const xmlNode **first)
{
    const Level *level = innermost(self);
    const xmlNode *last = *first;
    bool is_dropped = level->strips_space && !level->preserves_space;
    for (;; last = last->next) {
        const char *content = is_text(last) ? or_blank(last->content) : "";
        is_dropped = is_dropped && content[strspn(content, " \t\r\n")] == '\0';
        if (!is_text(last->next) && !is_mark_of_inclusion(last->next)) break;
    }
    for (const xmlNode *each = *first; !is_dropped && each != last->next; each = each->next) {
        const char *content = is_text(each) ? or_blank(each->content) : "";
        Text text = {.data = content, .size = strlen(content)};
        if (text.size > 0 && tree_add_text(self->tree, level->row, &text) < 0) return -1;
    }
    *first = last;
    return 0;
}

static int add_comment_or_instruction(Reader *self, const xmlNode *node)
{
    bool is_comment = node->type == XML_COMMENT_NODE;
    int32_t at = is_comment ? add_row(self, COMMENT, 0) : add_row(self, INSTRUCTION, number_of_name(self, NULL, node->name));
    return at < 0 ? -1 : add_value(self, at, node->content);
}

static int add_outside_root(Reader *self, const xmlNode *first, const xmlNode *end)
{
    for (const xmlNode *node = first; node != end; node = node->next)
        if ((node->type == XML_COMMENT_NODE || node->type == XML_PI_NODE) && add_comment_or_instruction(self, node) < 0)
            return -1;
    return 0;
}

static bool is_outermost(const xmlNode *root) { return root->parent == NULL || root->parent->type != XML_ELEMENT_NODE; }

static int open_root(Reader *self, const xmlNode *root)
{
    if (is_outermost(root)) {
        const xmlNode *first = root;
        while (first->prev != NULL) first = first->prev;
        if (add_outside_root(self, first, root) < 0) return -1;
    }
    /* An element that stands as the root has the namespaces of its ancestors, from the outermost down. */
    Buffer ancestors = {0};
    int status = 0;
    for (const xmlNode *node = root; status == 0 && !is_outermost(node); node = node->parent)
        status = buffer_add(&ancestors, &node->parent, sizeof node);
    for (size_t i = ancestors.size / sizeof(xmlNode *); status == 0 && i > 0; i--) {
        int32_t scope = scope_within(self, innermost(self)->scope, ((xmlNode **)ancestors.data)[i - 1]);
        if ((innermost(self)->scope = scope) < -1) status = -1;
    }
    buffer_free(&ancestors);
    return status < 0 ? -1 : open_element(self, root);
}

static const xmlNode *outer_element(const xmlNode *parent, bool is_last)
{
    const xmlNode *node = is_last ? parent->last : parent->children;
    while (node != NULL && node->type != XML_ELEMENT_NODE) node = is_last ? node->prev : node->next;
    return node;
}

/* Read from just after the start tag of `parent`, up to just after that of `stop` or to the root's end. */
static int read_content(Reader *self, const xmlNode *parent, const xmlNode *stop)
{
    const xmlNode *node = parent->children;
    while (parent != stop) {
        if (node == NULL) {
            tree_close_row(self->tree, innermost(self)->row);
            self->levels.size -= sizeof(Level);
            if (depth_of(self) == 0) return 0;
            node = parent->next;
            parent = parent->parent;
        } else if (node->type == XML_ELEMENT_NODE) {
            if (open_element(self, node) < 0) return -1;
            parent = node;
            node = node->children;
        } else {
            int status = is_text(node) || is_mark_of_inclusion(node) ? add_text(self, &node)
                         : node->type == XML_COMMENT_NODE || node->type == XML_PI_NODE
                             ? add_comment_or_instruction(self, node)
                             : unsupported();
            if (status < 0) return -1;
            node = node->next;
        }
    }
    return 0;
}

static int read_tree(Reader *self, const xmlNode *root, bool is_complete)
{
    memset(self->recent, 0, RECENT_COUNT * sizeof(Recent));
    if (depth_of(self) == 0 && open_root(self, root) < 0) return -1;
    /* All that came before the open elements has been taken out of the lxml tree. */
    const xmlNode *open = root, *stop = NULL;
    for (size_t depth = 1; depth < depth_of(self); depth++)
        if ((open = outer_element(open, false)) == NULL) return unsupported();
    for (const xmlNode *last = root; !is_complete && last != NULL; last = outer_element(last, true)) stop = last;
    if (read_content(self, open, stop) < 0) return -1;
    if (depth_of(self) > 0) return 0;
    if (is_outermost(root) && add_outside_root(self, root->next, NULL) < 0) return -1;
    tree_close_row(self->tree, 0);
    self->is_complete = true;
    return 0;
}

/* read(root, is_complete). While the parser may add more, it stops after the last start tag. */
static PyObject *read_method(Reader *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("read", count, 2, 2) < 0) return NULL;
    const xmlNode *root = PyObject_TypeCheck(args[0], lxml_element_type) ? ((struct LxmlElement *)args[0])->_c_node : NULL;
    if (root == NULL || root->type != XML_ELEMENT_NODE) return fail_for_type("an lxml element", args[0]), NULL;
    if (self->tree == NULL || self->is_complete) return PyErr_Format(PyExc_RuntimeError, "the reading is over");
    if (read_tree(self, root, args[1] == Py_True) == 0) Py_RETURN_NONE;
    Py_CLEAR(self->tree);
    return NULL;
}

static int name_rows(Tree *tree, PyObject *objects)
{
    for (int32_t at = 0; at < tree->count; at++) {
        Kind kind = kind_of(&tree->rows[at]);
        if (kind != ELEMENT && kind != ATTRIBUTE && kind != INSTRUCTION) continue;
        PyObject *name = PyList_GetItem(objects, tree->rows[at].key >> 3);
        if (name == NULL || (kind == ELEMENT ? check_tag(name) : check_string(name)) < 0) return -1;
        tree_name_row(tree, at, name);
    }
    return 0;
}

/* finish(objects, details, has_entities) gives the document node. */
static PyObject *finish_method(Reader *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("finish", count, 3, 3) < 0) return NULL;
    if (self->tree == NULL || !self->is_complete) return PyErr_Format(PyExc_RuntimeError, "no tree has been read");
    Tree *tree = self->tree;
    self->tree = NULL;
    tree->details = Py_NewRef(args[1]);
    tree->has_inner_bases = args[2] == Py_True;
    PyObject *document = name_rows(tree, args[0]) < 0 ? NULL : node_at(tree, 0);
    Py_DECREF(tree);
    return document;
}

static PyObject *spellings_method(Reader *self, PyObject *unused) { return PyDict_Keys(self->names); }

/* LxmlReader(base_uri, space_rules) */
static PyObject *reader_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    PyObject *base_uri, *rules;
    if (!PyArg_ParseTuple(args, "OO!", &base_uri, &PyTuple_Type, &rules)) return NULL;
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(rules); i++)
        if (!PyTuple_Check(PyTuple_GET_ITEM(rules, i)) || PyTuple_GET_SIZE(PyTuple_GET_ITEM(rules, i)) != 3)
            return fail_for_type("a rule for white space", PyTuple_GET_ITEM(rules, i)), NULL;
    Reader *self = (Reader *)type->tp_alloc(type, 0);
    if (self == NULL) return NULL;
    self->space_rules = Py_NewRef(rules);
    Level top = {.row = 0, .scope = -1};
    if ((self->recent = PyMem_New(Recent, RECENT_COUNT)) == NULL) PyErr_NoMemory();
    if (self->recent == NULL || (self->names = PyDict_New()) == NULL || (self->tree = tree_new(base_uri)) == NULL ||
        tree_add_row(self->tree, DOCUMENT, -1) < 0 || buffer_add(&self->levels, &top, sizeof top) < 0)
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void reader_dealloc(Reader *self)
{
    PyTypeObject *type = Py_TYPE(self);
    Py_XDECREF(self->tree);
    Py_XDECREF(self->names);
    Py_XDECREF(self->space_rules);
    buffer_free(&self->levels);
    buffer_free(&self->spelling);
    PyMem_Free(self->recent);
    type->tp_free(self);
    Py_DECREF(type);
}

static int find_lxml_element_type(void)
{
    PyObject *etree = PyImport_ImportModule("lxml.etree");
    PyObject *type = etree == NULL ? NULL : PyObject_GetAttrString(etree, "_Element");
    Py_XDECREF(etree);
    if (type == NULL) return -1;
    if (!PyType_Check(type) || ((PyTypeObject *)type)->tp_basicsize != sizeof(struct LxmlElement)) {
        Py_DECREF(type);
        PyErr_SetString(PyExc_ImportError, "the elements of this lxml are not laid out as expected");
        return -1;
    }
    lxml_element_type = (PyTypeObject *)type;
    return 0;
}

int add_reader_type(PyObject *module)
{
    static PyMethodDef methods[] = {
        METHOD("finish", finish_method, METH_FASTCALL),
        METHOD("read", read_method, METH_FASTCALL),
        METHOD("spellings", spellings_method, METH_NOARGS),
        {0}};
    static PyType_Slot slots[] = {{Py_tp_new, reader_new}, {Py_tp_methods, methods}, {Py_tp_dealloc, reader_dealloc}, {0}};
    static PyType_Spec spec = {"xslc_runtime.model._native.LxmlReader", sizeof(Reader), 0, 0, slots};
    return find_lxml_element_type() < 0 || add_type(module, &spec, NULL, NULL) == NULL ? -1 : 0;
}
