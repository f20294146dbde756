#include "metamodel/tree/validator.h"

#include "base/memory.h"
#include "metamodel/tree/tree.h"

#include <libxml/xmlschemas.h>

struct validator {
    xmlDoc *document;
    xmlSchema *schema;
};

static void validator_free(void *memory)
{
    struct validator *validator = memory;
    xmlSchemaFree(validator->schema);
    xmlFreeDoc(validator->document);
}

enum status validator_new(const struct xml_files *files, const char *name, struct arena *arena,
                          const struct validator **result, struct error *err)
{
    struct validator *validator = arena_zeroed(arena, 1, sizeof *validator);
    struct trap trap;
    arena_adopt(arena, validator, validator_free);
    trap_begin(&trap, files);
    validator->document = tree_read_file(files, name);
    if (validator->document) {
        xmlSchemaParserCtxt *parser = must_have(xmlSchemaNewDocParserCtxt(validator->document));
        validator->schema = xmlSchemaParse(parser);
        xmlSchemaFreeParserCtxt(parser);
    }
    trap_end(&trap);
    *result = validator;
    return validator->schema ? STATUS_OK : error_set(err, STATUS_INVALID, "%s", trap.first.message);
}

enum status validator_check(const struct validator *validator, const struct xml_fragment *fragment,
                            struct error *err)
{
    struct arena arena = {0};
    struct trap trap;
    const struct tree *tree = tree_new(fragment->xml, &arena);
    xmlSchemaValidCtxt *context = must_have(xmlSchemaNewValidCtxt(validator->schema));
    trap_begin(&trap, NULL);
    enum status status =
        xmlSchemaValidateDoc(context, tree->document) == 0 ? STATUS_OK : STATUS_INVALID;
    trap_end(&trap);
    if (status != STATUS_OK)
        error_set(err, status, "line %u: %s", fragment->nodes[tree_number_of(tree, trap.node)].line,
                  trap.first.message);
    xmlSchemaFreeValidCtxt(context);
    arena_free(&arena);
    return status;
}
