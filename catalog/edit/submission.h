/* The documents in a file that an editor hands in. Unlike an import, it passes over nothing. */
#pragma once

#include "catalog/view.h"

struct submission {
    struct submitted {
        const struct xml_fragment *fragment;
        const struct format *format;
        const char *id;         /* as the file has it; NULL for none */
        struct version version; /* what it becomes */
        bool is_passed_over;    /* a stored document that only came along, unchanged */
    } * documents;
    size_t count;
};

/* The documents live in the view's arena. STATUS_INVALID gives the line. */
enum status submission_read(struct view *view, struct span xml, struct submission *submission,
                            struct error *err);
