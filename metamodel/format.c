#include "metamodel/format.h"

#include "metamodel/select.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint32_t fingerprint_mix(uint32_t fingerprint, struct span bytes)
{
    return (uint32_t)XXH3_64bits_withSeed(bytes.data, bytes.length, fingerprint);
}

bool name_list_has(struct name_list list, const char *name)
{
    for (size_t i = 0; i < list.count; i++) {
        if (text_equal(list.items[i], name))
            return true;
    }
    return false;
}

struct span format_record_id(const struct format *format, const struct xml_fragment *fragment,
                             struct arena *arena)
{
    struct buffer id = {0};
    for (size_t i = 0; i < format->id_count && !id.length; i++) {
        for (size_t k = 0; k < format->ids[i].part_count; k++) {
            struct span part = path_first(format->ids[i].parts[k], fragment, 0);
            if (!part.length) {
                id.length = 0;
                break;
            }
            buffer_add(&id, k ? ":" : "");
            buffer_add_collapsed(&id, part);
        }
    }
    struct span kept = arena_span(arena, buffer_span(&id));
    buffer_free(&id);
    return kept;
}

const struct crosswalk *format_crosswalk(const struct format *format, const char *prefix)
{
    for (size_t i = 0; format && i < format->crosswalk_count; i++) {
        if (text_equal(format->crosswalks[i].prefix, prefix))
            return &format->crosswalks[i];
    }
    return NULL;
}

const struct link_type *format_link(const struct format *format, const char *name)
{
    for (size_t i = 0; format && i < format->link_count; i++) {
        if (text_equal(format->links[i].name, name))
            return &format->links[i];
    }
    return NULL;
}
