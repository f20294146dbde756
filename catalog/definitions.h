/* The operator's definitions. They are edited in the home's formats/, and the last good ones are
 * kept in the store, where every process and every snapshot finds the same. */
#pragma once

#include "catalog/definition_files.h"
#include "store/txn.h"

/* Rises whenever other definitions come into force. */
uint64_t definitions_serial(struct txn *txn);

/* Compiles those in force, or those that were before them. */
enum status definitions_compile(struct txn *txn, struct metamodel **metamodel, struct error *err);
enum status definitions_compile_previous(struct txn *txn, struct metamodel **metamodel,
                                         struct error *err);

/* Puts the folder's files in force. One that is broken, or does not fit the stored records, is
 * logged, and its old version stays. If the store cannot be written, sets *unsaved to what would
 * be in force; else to NULL. */
void definitions_sync(struct store *store, const char *home, struct metamodel **unsaved);

/* Compiles a definition, with the schemas and stylesheets beside it that it names, together with
 * those in force. Sets *prefix, in the arena of `added`, which gets the new files. */
enum status definitions_try(struct txn *txn, const char *path, struct definition_files *added,
                            const char **prefix, struct metamodel **metamodel, struct error *err);
