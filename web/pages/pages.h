/* The pages that anyone can open, and what they share. */
#pragma once

#include "web/pages/page.h"

void answer_home_page(struct exchange *exchange);
void answer_search_page(struct exchange *exchange);
void answer_download(struct exchange *exchange);
void answer_record_page(struct exchange *exchange);
void answer_record_xml(struct exchange *exchange);
void answer_browse_page(struct exchange *exchange);
void answer_oai_page(struct exchange *exchange);
void answer_oai_text(struct exchange *exchange);
void answer_static_file(struct exchange *exchange);

/* Where a value leads: an http or https URL as it is, a DOI by its resolver, and else NULL. */
const char *link_for(const char *value, struct arena *arena);

/* Reads the record that `id` names, if the visitor may know of it; `is_live` also demands that
 * they may read it. */
enum status page_find_record(struct web_page *page, bool is_live, struct record *record);
