/* Reads a response that failed the strict parse, so that one bad record costs no other. */
#pragma once

#include "reader/envelope.h"

/* As envelope_read(), but `err` must hold the strict parse's reason. No record is passed on unless
 * the envelope around the records can be read. STATUS_NOT_FOUND if it is no OAI-PMH at all. */
enum status salvage(struct span bytes, struct envelope *envelope, const struct record_sink *sink,
                    struct error *err);
