/* The visitor's cookie. Before signing in it is a random text, and after that a session's secret.
 * Every form carries a token derived from it, which another site cannot know. */
#pragma once

#include "web/exchange.h"

/* Sets the exchange's actor, if the cookie is that of a session. */
void session_recognise(struct exchange *exchange);

const char *session_form_token(struct exchange *exchange);
bool session_form_is_genuine(struct exchange *exchange);

void answer_sign_in_page(struct exchange *exchange);
void answer_sign_in(struct exchange *exchange);
void answer_sign_out(struct exchange *exchange);
