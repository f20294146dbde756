#include "metamodel/crosswalk.h"

#include "metamodel/dublin_core.h"

static enum status check_output(const struct format *target, const struct xml_fragment *output,
                                struct error *err)
{
    if (!output)
        return error_set(err, STATUS_INVALID, "its output is empty");
    if (!text_equal(output->nodes->uri, target->namespace_uri) ||
        !name_list_has(target->roots, output->nodes->name))
        return error_set(err, STATUS_INVALID,
                         "its output has the root {%s}%s, which is not that of %s",
                         output->nodes->uri, output->nodes->name, target->prefix);
    if (text_equal(target->prefix, OAI_DC_PREFIX) && !dublin_core_is_valid(output))
        return error_set(err, STATUS_INVALID, "its output is not valid oai_dc");
    return target->validator ? validator_check(target->validator, output, err) : STATUS_OK;
}

enum status crosswalk_apply(const struct crosswalk *crosswalk, struct span xml, struct buffer *out,
                            struct error *err)
{
    struct arena arena = {0};
    const struct xml_fragment *output;
    enum status status = stylesheet_apply(crosswalk->stylesheet, xml, &arena, &output, err);
    if (status == STATUS_OK)
        status = check_output(crosswalk->target, output, err);
    if (status == STATUS_OK && output)
        buffer_add_span(out, output->xml);
    arena_free(&arena);
    return status;
}
