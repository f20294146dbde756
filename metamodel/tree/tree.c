#include "metamodel/tree/tree.h"

#include "base/memory.h"

#include <libxml/parser.h>
#include <stdio.h>

static _Thread_local struct trap *open_trap;

static void free_document(void *document)
{
    xmlFreeDoc(document);
}

static void number_elements(struct tree *tree, xmlNode *element, struct arena *arena)
{
    for (; element; element = xmlNextElementSibling(element)) {
        tree->elements = arena_extend(arena, tree->elements, tree->count, sizeof(void *));
        element->_private = arena_copy(arena, &(uint32_t){(uint32_t)tree->count}, sizeof(uint32_t));
        tree->elements[tree->count++] = element;
        number_elements(tree, xmlFirstElementChild(element), arena);
    }
}

struct tree *tree_new(struct span xml, struct arena *arena)
{
    xml_init();
    struct tree *tree = arena_zeroed(arena, 1, sizeof *tree);
    tree->document =
        xmlReadMemory(xml.data, (int)xml.length, NULL, "UTF-8",
                      XML_PARSE_NONET | XML_PARSE_HUGE | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    if (!tree->document) /* only from a damaged store */
        tree->document = must_have(xmlNewDoc((const xmlChar *)"1.0"));
    arena_adopt(arena, tree->document, free_document);
    number_elements(tree, xmlDocGetRootElement(tree->document), arena);
    return tree;
}

uint32_t tree_number_of(const struct tree *tree, const xmlNode *node)
{
    while (node && node->type != XML_ELEMENT_NODE && node->type != XML_NAMESPACE_DECL)
        node = node->parent;
    bool is_own =
        node && node->type == XML_ELEMENT_NODE && node->doc == tree->document && node->_private;
    return is_own ? *(const uint32_t *)node->_private : 0;
}

/* libxslt reports in pieces, the place first. */
void trap_catch_text(void *unused, const char *format, ...)
{
    (void)unused;
    struct trap *trap = open_trap;
    enum { ENOUGH = 240 };
    if (!trap || trap->length > ENOUGH)
        return;
    struct error piece;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&piece, STATUS_INVALID, format, arguments);
    va_end(arguments);
    struct span text = span_trim(span_of(piece.message));
    struct span preamble = span_of("runtime error: file ");
    if (span_starts_with(text, preamble))
        text = span_from(text, preamble.length);
    error_set(&trap->first, STATUS_INVALID, "%s%s%.*s", trap->has_error ? trap->first.message : "",
              trap->has_error ? ": " : "", SPAN_ARGS(text));
    trap->has_error = true;
    trap->length = strlen(trap->first.message);
}

static void catch_error(void *context, xmlError *error)
{
    struct trap *trap = context;
    if (trap->has_error || error->level < XML_ERR_ERROR)
        return;
    trap->node = error->node;
    if (error->file && error->line)
        trap_catch_text(NULL, "%s, line %d: %s", error->file, error->line, error->message);
    else
        trap_catch_text(NULL, "%s", error->message ? error->message : "an unnamed error");
}

void trap_begin(struct trap *trap, const struct xml_files *files)
{
    xml_init();
    *trap = (struct trap){.first.message = "it failed without saying why"};
    open_trap = trap;
    xml_lend_files(files);
    trap->outer_handler = xmlStructuredError;
    trap->outer_context = xmlStructuredErrorContext;
    xmlSetStructuredErrorFunc(trap, catch_error);
    xmlSetGenericErrorFunc(NULL, trap_catch_text);
}

void trap_end(struct trap *trap)
{
    xmlSetStructuredErrorFunc(trap->outer_context, trap->outer_handler);
    xml_lend_files(NULL);
    open_trap = NULL;
}

/* libxslt ignores references to entities, so they are replaced here. */
xmlDoc *tree_read_file(const struct xml_files *files, const char *name)
{
    struct span content;
    if (!files->find(files->context, name, &content))
        trap_catch_text(NULL, "there is no file '%s' beside it", name);
    else if (!content.length)
        trap_catch_text(NULL, "the file '%s' is empty", name);
    else
        return xmlReadMemory(content.data, (int)content.length, name, NULL,
                             XML_PARSE_NONET | XML_PARSE_NOCDATA | XML_PARSE_NOENT);
    return NULL;
}
