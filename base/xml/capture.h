/* Builds a fragment from the events of a scan. Private to base/xml. */
#pragma once

#include "base/buffer.h"
#include "base/xml/scan.h"

struct xml_capture {
    struct buffer xml, text, values, declarations;
    struct xml_node *nodes;
    size_t node_count, node_capacity;
    struct xml_attribute *attributes;
    size_t attribute_count, attribute_capacity;
    uint32_t open_node;
    size_t root_name_end;
    bool tag_is_open; /* the last start tag still lacks its '>' */

    /* The namespace bindings in force, outside the fragment too, innermost last. */
    struct scoped_binding {
        struct xml_binding binding;
        unsigned depth;
        bool declared; /* within the fragment */
    } * scope;
    size_t scope_count, scope_capacity;
    bool uses_no_namespace;
};

/* Call these two around every element of the document, captured or not. */
void capture_enter_scope(struct xml_capture *capture, const struct xml_tag *tag);
void capture_leave_scope(struct xml_capture *capture, unsigned depth);

void capture_begin(struct xml_capture *capture);
void capture_start_tag(struct xml_capture *capture, const struct xml_tag *tag);
void capture_end_tag(struct xml_capture *capture, const char *prefix, const char *name);
void capture_text(struct xml_capture *capture, struct span text);
void capture_comment(struct xml_capture *capture, const char *text);
void capture_instruction(struct xml_capture *capture, const char *target, const char *data);

/* Lends the fragment until the next capture_begin(). */
struct xml_fragment capture_finish(struct xml_capture *capture, void *names);
void capture_free(struct xml_capture *capture);
