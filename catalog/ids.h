/* The ids and set specs under which garner serves records. */
#pragma once

#include "catalog/view.h"

/* The marks that the oai-identifier syntax allows; all others are percent-escaped. */
#define KEPT_IN_IDS ".:/-_!~*'();?@&=+$,"

void served_id_add(struct buffer *out, const struct config *config, const struct version *version);
char *served_id(struct view *view, const struct version *version); /* in the view's arena */

/* Reads the newest version of the record that is served under this id, visible or not. */
bool record_find(struct view *view, struct span id, struct record *record);

/* Adds SOURCE:SPEC, with what a setSpec may not hold written as ~XX. */
void served_set_add(struct buffer *out, const char *source, struct span spec);

/* Sorts a list of specs with a space between two, and drops repeats. */
void sets_tidy(struct buffer *sets);

/* True if `spec` is `outer` or lies beneath it. */
bool set_is_within(struct span spec, struct span outer);
bool sets_hold_any_within(struct span sets, struct span outer);
