/* The pages about sources: the dashboard, one source, and adding one. */
#pragma once

#include "web/pages/page.h"

void answer_dashboard_page(struct exchange *exchange);
void answer_source_page(struct exchange *exchange);
void answer_source_action(struct exchange *exchange);
void answer_add_source_page(struct exchange *exchange);
void answer_add_source_form(struct exchange *exchange);

/* source_to_json() as the visitor may see it, with what the templates need to show its state. */
cJSON *source_at_a_glance(struct web_page *page, const char *name);

/* Sets "chart": the records of these sources over time, as far as the visitor may know. */
void chart_add(struct web_page *page, struct texts sources);

/* Sets "coverage": how many of these records have each main field, judged by an even sample. */
void coverage_add(struct web_page *page, struct bitset numbers);
