#include "metamodel/tree/stylesheet.h"

#include "base/memory.h"
#include "metamodel/tree/tree.h"

#include <libexslt/exslt.h>
#include <libxslt/security.h>
#include <libxslt/transform.h>
#include <libxslt/xsltutils.h>
#include <pthread.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

enum { DEEPEST_TEMPLATE = 1000 };

struct stylesheet {
    xsltStylesheet *compiled;
    uint32_t hash;
    const struct xml_files *files; /* while it is compiled */
};

static void init_xslt(void)
{
    xml_init();
    xsltInit();
    exsltRegisterAll();
    xsltSetGenericErrorFunc(NULL, trap_catch_text);
    xsltSecurityPrefs *rules = must_have(xsltNewSecurityPrefs());
    xsltSetSecurityPrefs(rules, XSLT_SECPREF_WRITE_FILE, xsltSecurityForbid);
    xsltSetSecurityPrefs(rules, XSLT_SECPREF_CREATE_DIRECTORY, xsltSecurityForbid);
    xsltSetSecurityPrefs(rules, XSLT_SECPREF_READ_NETWORK, xsltSecurityForbid);
    xsltSetSecurityPrefs(rules, XSLT_SECPREF_WRITE_NETWORK, xsltSecurityForbid);
    xsltSetDefaultSecurityPrefs(rules);
}

static bool find_and_hash(void *context, const char *name, struct span *content)
{
    struct stylesheet *stylesheet = context;
    if (!stylesheet->files->find(stylesheet->files->context, name, content))
        return false;
    stylesheet->hash =
        (uint32_t)XXH3_64bits_withSeed(content->data, content->length, stylesheet->hash);
    return true;
}

static void free_compiled(void *compiled)
{
    xsltFreeStylesheet(compiled);
}

enum status stylesheet_new(const struct xml_files *files, const char *name, struct arena *arena,
                           const struct stylesheet **result, struct error *err)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, init_xslt);
    struct stylesheet *stylesheet = arena_zeroed(arena, 1, sizeof *stylesheet);
    struct xml_files hashed = {find_and_hash, stylesheet};
    struct trap trap;
    stylesheet->files = files;
    trap_begin(&trap, &hashed);
    xmlDoc *document = tree_read_file(&hashed, name);
    stylesheet->compiled = document ? xsltParseStylesheetDoc(document) : NULL;
    trap_end(&trap);
    stylesheet->files = NULL;
    *result = stylesheet;
    if (stylesheet->compiled)
        arena_adopt(arena, stylesheet->compiled, free_compiled);
    else
        xmlFreeDoc(document);
    return stylesheet->compiled && !stylesheet->compiled->errors
               ? STATUS_OK
               : error_set(err, STATUS_INVALID, "%s", trap.first.message);
}

uint32_t stylesheet_hash(const struct stylesheet *stylesheet)
{
    return stylesheet->hash;
}

/* Read back through the strict scanner, so that the output is spelled like any other fragment. */
static enum status read_output(xmlDoc *output, struct arena *arena,
                               const struct xml_fragment **result, struct error *err)
{
    xmlNode *root = xmlDocGetRootElement(output);
    if (!root)
        return STATUS_OK;
    if (xmlNextElementSibling(root))
        return error_set(err, STATUS_INVALID, "its output has more than one root element");
    xmlBuffer *text = must_have(xmlBufferCreate());
    xmlNodeDump(text, output, root, 0, 0);
    enum status status = xml_parse(
        (struct span){(const char *)xmlBufferContent(text), (size_t)xmlBufferLength(text)}, arena,
        result, err);
    xmlBufferFree(text);
    return status;
}

enum status stylesheet_apply(const struct stylesheet *stylesheet, struct span xml,
                             struct arena *arena, const struct xml_fragment **result,
                             struct error *err)
{
    struct arena scratch = {0};
    struct trap trap;
    xmlDoc *input = tree_new(xml, &scratch)->document;
    xsltTransformContext *context = must_have(xsltNewTransformContext(stylesheet->compiled, input));
    context->opLimit = context->xpathCtxt->opLimit = MOST_OPERATIONS;
    context->maxTemplateDepth = DEEPEST_TEMPLATE;
    trap_begin(&trap, NULL);
    xmlDoc *output =
        xsltApplyStylesheetUser(stylesheet->compiled, input, NULL, NULL, NULL, context);
    trap_end(&trap);
    *result = NULL;
    enum status status = output && context->state == XSLT_STATE_OK
                             ? read_output(output, arena, result, err)
                             : error_set(err, STATUS_INVALID, "%s", trap.first.message);
    xmlFreeDoc(output);
    xsltFreeTransformContext(context);
    arena_free(&scratch);
    return status;
}
