/* The pages on which signed-in people change records and accounts, and what they share. */
#pragma once

#include "web/pages/page.h"

void answer_upload_page(struct exchange *exchange);
void answer_upload(struct exchange *exchange);
void answer_edit_page(struct exchange *exchange);
void answer_edit(struct exchange *exchange);
void answer_delete_page(struct exchange *exchange);
void answer_delete(struct exchange *exchange);
void answer_history_page(struct exchange *exchange);
void answer_undo(struct exchange *exchange);
void answer_review_page(struct exchange *exchange);
void answer_review(struct exchange *exchange);
void answer_users_page(struct exchange *exchange);
void answer_new_user(struct exchange *exchange);
void answer_user_page(struct exchange *exchange);
void answer_user_change(struct exchange *exchange);
void answer_password_page(struct exchange *exchange);
void answer_password_change(struct exchange *exchange);

/* Takes a new snapshot, which has what was written since the request began. */
enum status editing_look_again(struct web_page *page);

/* Puts `page->err` above the form that is shown next. A failure of the machine is given back, and
 * else STATUS_OK. */
enum status editing_refuse(struct web_page *page, enum status status);

/* A text, or an argument, with the line ends that were typed: browsers send each as CRLF. */
const char *editing_with_line_feeds(struct web_page *page, const char *sent);
const char *editing_text(struct web_page *page, const char *name);

/* Likewise, and without a declaration, whose encoding no longer holds for pasted text. */
struct span editing_xml(struct web_page *page);

/* STATUS_USAGE unless the argument is a version's number. */
enum status editing_version(struct web_page *page, const char *name, uint32_t *version);

/* Finds the record that `id` names, demands a role in its source, and sets id, heading, source
 * and version. The record lasts as long as the snapshot. */
enum status editing_find(struct web_page *page, enum role needed, bool is_live,
                         struct record **found);

void editing_go_to_record(struct web_page *page);

/* Sets "entries" for the template "changes": what happened after a version, or with 0 all. */
void editing_show_changes(struct web_page *page, const struct version *newest, uint32_t after);
