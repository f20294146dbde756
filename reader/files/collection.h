/* XML files that hold one record, or many in any wrapping. */
#pragma once

#include "reader/files/file.h"

enum layout {
    LAYOUT_UNREADABLE, /* broken before its root */
    LAYOUT_SINGLE,     /* the root is the record */
    LAYOUT_CHILDREN,   /* each child of the root is one */
    LAYOUT_WRAPPED,    /* the definitions say which elements are */
    LAYOUT_RESPONSE,   /* of OAI-PMH */
    LAYOUT_EXPORT,
    LAYOUT_WEB_PAGE,
};

/* Looks ahead as far as it must, without consuming the stream. */
enum layout collection_survey(const struct file_reading *file);

enum status collection_each_record(const struct file_reading *file, enum layout layout,
                                   struct error *err);
