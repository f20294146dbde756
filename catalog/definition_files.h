/* Lists of definitions, schemas and stylesheets, and their folder in the home. */
#pragma once

#include "metamodel/metamodel.h"

#define FORMATS_FOLDER "formats"

/* A zeroed struct with an arena is an empty list. It is kept in the order of the names. */
struct definition_files {
    struct definition_file *items;
    size_t count;
    struct arena *arena;
};

const struct definition_file *definition_files_find(const struct definition_files *files,
                                                    const char *name);

/* True if the list has a file of the same name and content. */
bool definition_files_hold(const struct definition_files *files,
                           const struct definition_file *file);
bool definition_files_equal(const struct definition_files *a, const struct definition_files *b);

/* A new list, in which `name` has this content; without content, it is gone. */
struct definition_files definition_files_with(const struct definition_files *files,
                                              const char *name, const struct span *content);

enum status definition_files_add(struct definition_files *files, const char *name, const char *path,
                                 struct error *err);

/* Adds the schemas and stylesheets of `folder` that a file of the list names, and theirs in turn.
 */
enum status definition_files_add_named(struct definition_files *added, const char *folder,
                                       struct error *err);

/* A file that cannot be read is not one that was removed: it is logged, and taken from `stored`. */
struct definition_files definition_files_of_home(const char *home,
                                                 const struct definition_files *stored);

/* A number that changes whenever a file in the folder does. */
uint64_t definitions_folder_stamp(const char *home);

/* Writes files into the folder. */
enum status definitions_install(const char *home, const struct definition_files *files,
                                struct error *err);
