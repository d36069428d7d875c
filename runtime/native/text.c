/* Growing buffers, and the conversions between Python's strings and UTF-8. */
#include "native.h"

#define SMALLEST_BUFFER 64

int buffer_grow(Buffer *buffer, size_t more)
{
    if (more > PY_SSIZE_T_MAX / 2 - buffer->size) return PyErr_NoMemory(), -1;
    size_t capacity = Py_MAX(Py_MAX(buffer->size + more, 2 * buffer->size), SMALLEST_BUFFER);
    char *data = PyMem_Realloc(buffer->data, capacity);
    if (data == NULL) return PyErr_NoMemory(), -1;
    buffer->data = data;
    buffer->capacity = capacity;
    return 0;
}

void buffer_free(Buffer *buffer)
{
    PyMem_Free(buffer->data);
    *buffer = (Buffer){0};
}

int text_of(PyObject *string, Text *text)
{
    if (check_string(string) < 0) return -1;
    *text = (Text){.string = string};
    if (PyUnicode_IS_COMPACT_ASCII(string)) {
        text->data = PyUnicode_DATA(string);
        text->size = PyUnicode_GET_LENGTH(string);
        return 0;
    }
    Py_ssize_t size;
    text->data = PyUnicode_AsUTF8AndSize(string, &size);
    if (text->data == NULL) {
        /* A lone surrogate is an error only if it gets as far as a serializer, which names it. */
        if (!PyErr_ExceptionMatches(PyExc_UnicodeEncodeError)) return -1;
        PyErr_Clear();
        text->encoded = PyUnicode_AsEncodedString(string, "utf-8", "surrogatepass");
        if (text->encoded == NULL) return -1;
        text->data = PyBytes_AS_STRING(text->encoded);
        size = PyBytes_GET_SIZE(text->encoded);
    }
    text->size = size;
    return 0;
}

int buffer_add_string(Buffer *buffer, PyObject *string)
{
    Text text;
    if (text_of(string, &text) < 0) return -1;
    int status = buffer_add(buffer, text.data, text.size);
    text_release(&text);
    return status;
}

PyObject *decode(const char *data, size_t size)
{
    return size == 0 ? Py_NewRef(empty_string) : PyUnicode_DecodeUTF8(data, size, "surrogatepass");
}

/* A subclass of str stands for a type, such as xs:token, which a node must not keep. */
PyObject *exact_string(PyObject *string)
{
    return check_string(string) < 0 ? NULL : PyUnicode_FromObject(string);
}
