/* The texts that many versions have in common, stored once. Private to the log. */
#pragma once

#include "store/log/version.h"

/* Returns the id of the row that holds the version's common texts, adding the row if need be. */
uint32_t origin_store(struct txn *txn, const struct version *version);

/* Lends those texts to the version. False if the row is missing or damaged. */
bool origin_read(struct txn *txn, uint32_t id, struct version *version);
