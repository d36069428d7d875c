/* Fills a table from an lxml tree, at once or a part at a time.
 *
 * `read` runs no Python code and makes no object that could start the collector, so nothing can change the
 * lxml tree under it, and it keeps no pointer into that tree. So it cannot make Tags. It numbers the distinct
 * names instead, and `finish` is given the object for each; see tree/vocabulary.py, which also describes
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

#define RECENT_COUNT 256
#define LONGEST_EXPECTED (4 << 20)

typedef struct {
    int32_t row;
    /* The number of the namespaces in scope, or -1. */
    int32_t scope;
    /* How many declarations it and its ancestors have. */
    Py_ssize_t declarations;
    bool preserves_space, strips_space;
} Level;

/* The number of a name that was met in this call of `read`, by libxml2's addresses for its parts. */
typedef struct {
    const void *name, *ns;
    int32_t scope, number;
} Recent;

/* For a document that has not been admitted yet: what it may not exceed, if it is to be read in chunks. */
typedef struct {
    Py_ssize_t depth, attributes, declarations, namespace_length;
} Limits;

typedef struct {
    PyObject_HEAD
    Tree *tree;
    /* The number of each name, by its spelling as bytes. */
    PyObject *names;
    /* A tuple of the rules for white space, each (uri, local, strip) with None as a wildcard. */
    PyObject *space_rules;
    /* By the number of a name, whether such an element loses its white space. */
    Buffer stripped;
    /* A Level for the document, and one for each element that is open. */
    Buffer levels;
    Buffer spelling;
    Limits limits;
    bool has_limits, is_complete;
    Recent recent[RECENT_COUNT];
} Reader;

static PyTypeObject *lxml_element_type;

static Level *innermost(const Reader *self) { return (Level *)(self->levels.data + self->levels.size) - 1; }
static size_t depth_of(const Reader *self) { return self->levels.size / sizeof(Level) - 1; }
static const char *or_blank(const xmlChar *text) { return text == NULL ? "" : (const char *)text; }

static int unsupported(void)
{
    PyErr_SetString(PyExc_NotImplementedError, "the lxml tree holds something that this reader leaves alone");
    return -1;
}

/* Names. */

static int spell(Reader *self, const xmlChar *part)
{
    return buffer_add(&self->spelling, or_blank(part), strlen(or_blank(part)) + 1);
}

static int begin_spelling(Reader *self, char letter, int32_t scope)
{
    char start[16] = "", *at = &start[sizeof start - 1];
    for (int32_t rest = abs(scope); *at == '\0' || rest > 0; rest /= 10) *--at = (char)('0' + rest % 10);
    if (scope < 0) *--at = '-';
    *--at = letter;
    self->spelling.size = 0;
    return spell(self, (xmlChar *)at);
}

static int spell_name(Reader *self, const xmlNs *ns, const xmlChar *local)
{
    if (spell(self, ns == NULL ? NULL : ns->prefix) < 0 || spell(self, ns == NULL ? NULL : ns->href) < 0)
        return -1;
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

/* Add the namespaces that an element declares to those of a level. */
static int enter_scope(Reader *self, Level *level, const xmlNode *element)
{
    if (element->nsDef == NULL) return 0;
    if (begin_spelling(self, 'S', level->scope) < 0) return -1;
    for (const xmlNs *ns = element->nsDef; ns != NULL; ns = ns->next) {
        if (++level->declarations > self->limits.declarations ||
            (Py_ssize_t)strlen(or_blank(ns->href)) > self->limits.namespace_length)
            return unsupported();
        if (spell(self, ns->prefix) < 0 || spell(self, ns->href) < 0) return -1;
    }
    return (level->scope = number_of_spelling(self)) < 0 ? -1 : 0;
}

/* reader_new has seen to it that a str has its UTF-8 ready. */
static bool is_rule_for(PyObject *part, const xmlChar *text)
{
    return !PyUnicode_Check(part) || strcmp(PyUnicode_AsUTF8(part), or_blank(text)) == 0;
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

static Recent *recent_for(Reader *self, const void *name, const void *ns, int32_t scope)
{
    uint64_t mixed = ((uintptr_t)name * 31 + (uintptr_t)ns + (uint32_t)scope) * 0x9E3779B97F4A7C15u;
    Recent *recent = &self->recent[(mixed >> 40) % RECENT_COUNT];
    if (name == NULL || recent->name != name || recent->ns != ns || recent->scope != scope)
        *recent = (Recent){name, ns, scope, -1};
    return recent;
}

/* An element's name includes those of its attributes that are in a namespace, as its Tag does. */
static int32_t number_of_element(Reader *self, const xmlNode *element, int32_t scope)
{
    bool has_prefixed = false;
    Py_ssize_t count = 0;
    for (const xmlAttr *each = element->properties; each != NULL; each = each->next, count++)
        has_prefixed = has_prefixed || each->ns != NULL;
    if (count > self->limits.attributes) return unsupported();
    Recent *recent = recent_for(self, element->name, element->ns, scope);
    if (recent->number >= 0 && !has_prefixed) return recent->number;
    if (begin_spelling(self, 'E', scope) < 0 || spell_name(self, element->ns, element->name) < 0) return -1;
    for (const xmlAttr *each = element->properties; each != NULL; each = each->next)
        if (each->ns != NULL && spell_name(self, each->ns, each->name) < 0) return -1;
    return has_prefixed ? number_of_spelling(self) : (recent->number = number_of_spelling(self));
}

/* The name of an attribute, or the target of an instruction. */
static int32_t number_of_name(Reader *self, const xmlNs *ns, const xmlChar *local)
{
    Recent *recent = recent_for(self, local, ns, -2);
    if (recent->number < 0 && begin_spelling(self, 'N', -1) == 0 && spell_name(self, ns, local) == 0)
        recent->number = number_of_spelling(self);
    return recent->number;
}

/* Rows. Until `finish`, a key has no hash. */

/* `number` is that of the name, or -1 after a failure. */
static int32_t add_named_row(Reader *self, Kind kind, int32_t number)
{
    int32_t at = number < 0 ? -1 : tree_add_row(self->tree, kind, innermost(self)->row);
    if (at >= 0) self->tree->rows[at].name = (uint32_t)number + 1;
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
    int32_t at = add_named_row(self, ATTRIBUTE, number_of_name(self, attribute->ns, attribute->name));
    if (at < 0) return -1;
    for (const xmlNode *part = attribute->children; part != NULL; part = part->next) {
        if (part->type != XML_TEXT_NODE) return unsupported();
        if (add_value(self, at, part->content) < 0) return -1;
    }
    if (attribute->ns == NULL || attribute->children == NULL ||
        strcmp(or_blank(attribute->ns->href), (const char *)XML_XML_NAMESPACE) != 0)
        return 0;
    const char *name = or_blank(attribute->name), *value = or_blank(attribute->children->content);
    if (strcmp(name, "space") == 0 && strcmp(value, "preserve") == 0) innermost(self)->preserves_space = true;
    if (strcmp(name, "space") == 0 && strcmp(value, "default") == 0) innermost(self)->preserves_space = false;
    if (self->has_limits && strcmp(name, "id") == 0 && strchr(value, ' ') != NULL) return unsupported();
    return 0;
}

static int open_element(Reader *self, const xmlNode *element)
{
    Level level = *innermost(self);
    if ((Py_ssize_t)depth_of(self) >= self->limits.depth) return unsupported();
    if (enter_scope(self, &level, element) < 0) return -1;
    int32_t number = number_of_element(self, element, level.scope);
    if ((level.row = add_named_row(self, ELEMENT, number)) < 0) return -1;
    /* A new name has the highest number so far. */
    while (self->stripped.size <= (size_t)number) {
        char strips = self->stripped.size == (size_t)number && is_stripped(self, element);
        if (buffer_add(&self->stripped, &strips, 1) < 0) return -1;
    }
    level.strips_space = self->stripped.data[number];
    if (buffer_add(&self->levels, &level, sizeof level) < 0) return -1;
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
    int32_t at = node->type == XML_COMMENT_NODE
                     ? tree_add_row(self->tree, COMMENT, innermost(self)->row)
                     : add_named_row(self, INSTRUCTION, number_of_name(self, NULL, node->name));
    return at < 0 ? -1 : add_value(self, at, node->content);
}

static int add_outside_root(Reader *self, const xmlNode *first, const xmlNode *end)
{
    for (const xmlNode *node = first; node != end; node = node->next)
        if ((node->type == XML_COMMENT_NODE || node->type == XML_PI_NODE) &&
            add_comment_or_instruction(self, node) < 0)
            return -1;
    return 0;
}

static bool is_outermost(const xmlNode *root)
{
    return root->parent == NULL || root->parent->type != XML_ELEMENT_NODE;
}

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
    for (size_t i = ancestors.size / sizeof(xmlNode *); status == 0 && i > 0; i--)
        status = enter_scope(self, innermost(self), ((xmlNode **)ancestors.data)[i - 1]);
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
    /* Since the last call, the addresses may have been given to other names. */
    if (depth_of(self) > 0) memset(self->recent, 0, sizeof self->recent);
    if (depth_of(self) == 0 && open_root(self, root) < 0) return -1;
    /* All that came before the open elements has been taken out of the lxml tree. */
    const xmlNode *open = root, *stop = NULL;
    for (size_t depth = 1; depth < depth_of(self); depth++)
        if ((open = outer_element(open, false)) == NULL) return unsupported();
    for (const xmlNode *last = root; !is_complete && last != NULL; last = outer_element(last, true))
        stop = last;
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
    const xmlNode *root =
        PyObject_TypeCheck(args[0], lxml_element_type) ? ((struct LxmlElement *)args[0])->_c_node : NULL;
    if (root == NULL || root->type != XML_ELEMENT_NODE)
        return fail_for_type("an lxml element", args[0]), NULL;
    if (self->tree == NULL || self->is_complete)
        return PyErr_Format(PyExc_RuntimeError, "the reading is over");
    if (read_tree(self, root, args[1] == Py_True) == 0) Py_RETURN_NONE;
    Py_CLEAR(self->tree);
    return NULL;
}

/* An object that is neither a Tag nor a str is a scope, which no row names. */
static int name_rows(Tree *tree, PyObject *objects)
{
    Py_ssize_t count = PyList_Size(objects);
    uint16_t *keys = count < 0 ? NULL : PyMem_New(uint16_t, count + 1);
    int status = keys != NULL ? 0 : count < 0 ? -1 : (PyErr_NoMemory(), -1);
    for (Py_ssize_t i = 0; status == 0 && i < count; i++) {
        PyObject *name = PyList_GET_ITEM(objects, i);
        Kind kind = PyUnicode_CheckExact(name) ? ATTRIBUTE : is_tag(name) ? ELEMENT : TEXT;
        int32_t key = tree_add_name(tree, kind, kind == TEXT ? Py_None : name);
        keys[i + 1] = (uint16_t)key;
        status = key < 0 ? -1 : 0;
    }
    for (Row *row = tree->rows, *end = row + tree->count; status == 0 && row < end; row++) {
        if (row->name == 0) continue;
        Kind wanted = kind_of(row) == ELEMENT ? ELEMENT : ATTRIBUTE;
        if (row->name > count || (keys[row->name] & 7) != wanted) status = fail_for_type("names", objects);
        else row->key |= keys[row->name] & ~7;
    }
    PyMem_Free(keys);
    return status;
}

/* finish(objects, details, has_entities) gives the document node. */
static PyObject *finish_method(Reader *self, PyObject *const *args, Py_ssize_t count)
{
    if (check_count("finish", count, 3, 3) < 0) return NULL;
    if (self->tree == NULL || !self->is_complete)
        return PyErr_Format(PyExc_RuntimeError, "no tree has been read");
    Tree *tree = self->tree;
    self->tree = NULL;
    tree->details = Py_NewRef(args[1]);
    tree->has_inner_bases = args[2] == Py_True;
    PyObject *document = name_rows(tree, args[0]) < 0 ? NULL : node_at(tree, 0);
    Py_DECREF(tree);
    return document;
}

/* expect(size) makes room for a text of that size. Growing step by step would copy the table and have the
 * system supply its pages anew, which takes a fifth of the time. Room that stays unused is never touched. */
static PyObject *expect_method(Reader *self, PyObject *given)
{
    size_t size = PyLong_AsSize_t(given);
    if (size == (size_t)-1 && PyErr_Occurred()) return NULL;
    if (self->tree == NULL) return PyErr_Format(PyExc_RuntimeError, "the reading is over");
    size = Py_MIN(size, LONGEST_EXPECTED);
    return none_unless_failed(tree_reserve(self->tree, size / 6) < 0 ? -1
                                                                     : buffer_grow(&self->tree->text, size));
}

static PyObject *spellings_method(Reader *self, PyObject *unused) { return PyDict_Keys(self->names); }

static int check_rule(PyObject *rule)
{
    if (!PyTuple_Check(rule) || PyTuple_GET_SIZE(rule) != 3) return fail_for_type("a rule for space", rule);
    for (int i = 0; i < 2; i++) {
        PyObject *part = PyTuple_GET_ITEM(rule, i);
        if (part != Py_None && PyUnicode_AsUTF8(part) == NULL) return -1;
    }
    return 0;
}

/* LxmlReader(base_uri, space_rules[, limits]) */
static PyObject *reader_new(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    PyObject *base_uri, *rules;
    Limits most = {PY_SSIZE_T_MAX, PY_SSIZE_T_MAX, PY_SSIZE_T_MAX, PY_SSIZE_T_MAX};
    if (!PyArg_ParseTuple(args, "OO!|(nnnn)", &base_uri, &PyTuple_Type, &rules, &most.depth, &most.attributes,
                          &most.declarations, &most.namespace_length))
        return NULL;
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(rules); i++)
        if (check_rule(PyTuple_GET_ITEM(rules, i)) < 0) return NULL;
    Reader *self = (Reader *)type->tp_alloc(type, 0);
    if (self == NULL) return NULL;
    self->space_rules = Py_NewRef(rules);
    self->limits = most;
    self->has_limits = PyTuple_GET_SIZE(args) == 3;
    Level top = {.row = 0, .scope = -1};
    if ((self->names = PyDict_New()) == NULL || (self->tree = tree_new(base_uri)) == NULL ||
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
    buffer_free(&self->stripped);
    buffer_free(&self->levels);
    buffer_free(&self->spelling);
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
        METHOD("expect", expect_method, METH_O),
        METHOD("finish", finish_method, METH_FASTCALL),
        METHOD("read", read_method, METH_FASTCALL),
        METHOD("spellings", spellings_method, METH_NOARGS),
        {0}};
    static PyType_Slot slots[] = {
        {Py_tp_new, reader_new}, {Py_tp_methods, methods}, {Py_tp_dealloc, reader_dealloc}, {0}};
    static PyType_Spec spec = {"xslc_runtime.model._native.LxmlReader", sizeof(Reader), 0, 0, slots};
    return find_lxml_element_type() < 0 || add_type(module, &spec, NULL, NULL) == NULL ? -1 : 0;
}
