#include "base/xml/entities.h"

#include "base/text/utf8.h"

#include <libxml/parser.h>

enum { LONGEST_ENTITY = 1024, MOST_ENTITIES = 4096 };

static const xmlEntity *find(const struct xml_entities *entities, struct span name)
{
    size_t number;
    return keyset_find(&entities->names, name, &number) ? entities->list[number] : NULL;
}

/* The character that "amp" or "#38" stands for; 0 for anything else. */
static uint32_t character_of(struct span name)
{
    char text[16] = {0};
    if (name.length >= sizeof text)
        return 0;
    memcpy(text, name.data, name.length);
    if (text[0] == '#') {
        char *end;
        unsigned long number =
            text[1] == 'x' ? strtoul(text + 2, &end, 16) : strtoul(text + 1, &end, 10);
        bool is_sound = !*end && number <= UINT32_MAX && is_xml_character((uint32_t)number);
        return is_sound ? (uint32_t)number : 0;
    }
    const xmlEntity *predefined = xmlGetPredefinedEntity((const xmlChar *)text);
    return predefined ? predefined->content[0] : 0;
}

/* Copies text up to the next reference, and takes that reference's name off *rest. */
static bool next_reference(struct span *rest, struct buffer *out, struct span *name)
{
    struct span plain;
    if (!span_split(rest, '&', &plain))
        return false;
    buffer_add_span(out, plain);
    return span_split(rest, ';', name);
}

void entities_declare(struct xml_entities *entities, const char *name, const char *content)
{
    struct buffer flat = {0};
    struct span rest = span_of(content);
    const char *last_reference = strrchr(content, '&');
    bool usable = !strchr(content, '<') && (!last_reference || strchr(last_reference, ';')) &&
                  entities->names.count < MOST_ENTITIES;
    for (struct span inner; usable && next_reference(&rest, &flat, &inner);) {
        const xmlEntity *nested = find(entities, inner);
        if (nested)
            buffer_add(&flat, (const char *)nested->content);
        else
            buffer_printf(&flat, "&%.*s;", SPAN_ARGS(inner));
        usable = (nested || character_of(inner)) && flat.length <= LONGEST_ENTITY;
    }
    if (usable && flat.length <= LONGEST_ENTITY &&
        keyset_add_new(&entities->names, span_of(name))) {
        size_t number = entities->names.count - 1;
        xmlEntity entity = {
            .type = XML_ENTITY_DECL,
            .etype = XML_INTERNAL_GENERAL_ENTITY,
            .name = (xmlChar *)arena_strdup(&entities->arena, name),
            .content = (xmlChar *)arena_text(&entities->arena, buffer_span(&flat)),
            .length = (int)flat.length,
            /* Marked as checked and with an original, so that libxml2 attaches nothing to it. */
            .checked = 2,
        };
        entity.orig = entity.content;
        entities->list = arena_extend(&entities->arena, entities->list, number, sizeof(void *));
        entities->list[number] = arena_copy(&entities->arena, &entity, sizeof entity);
    }
    buffer_free(&flat);
}

xmlEntity *entities_use(struct xml_entities *entities, const char *name)
{
    xmlEntity *entity = (xmlEntity *)find(entities, span_of(name));
    entities->expanded += entity ? (size_t)entity->length : 0;
    return entities->expanded <= MOST_BYTES_EXPANDED ? entity : NULL;
}

/* In an attribute, an entity's own line ends and tabs count as spaces. */
static void add_as_attribute(const struct xml_entities *entities, const xmlEntity *entity,
                             struct buffer *out)
{
    char text[LONGEST_ENTITY];
    for (int i = 0; i < entity->length; i++)
        text[i] = (char)(is_space((char)entity->content[i]) ? ' ' : entity->content[i]);
    entities_resolve(entities, (struct span){text, (size_t)entity->length}, out);
}

void entities_resolve(const struct xml_entities *entities, struct span value, struct buffer *out)
{
    for (struct span name; next_reference(&value, out, &name);) {
        const xmlEntity *entity = find(entities, name);
        uint32_t character = character_of(name);
        if (character)
            buffer_add_character(out, character);
        else if (entity)
            add_as_attribute(entities, entity, out);
    }
}

void entities_free(struct xml_entities *entities)
{
    keyset_free(&entities->names);
    arena_free(&entities->arena);
}
