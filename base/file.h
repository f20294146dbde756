/* Whole files and folders. */
#pragma once

#include "base/buffer.h"

/* Adds the file's bytes to `out`. STATUS_NOT_FOUND if there is no such file; STATUS_INVALID if it
 * holds more than `most` bytes. */
enum status file_read(const char *path, size_t most, struct buffer *out, struct error *err);

/* Replaces the file atomically and durably, readable by its owner alone. */
enum status file_replace(const char *path, struct span content, struct error *err);

/* Makes a folder and its missing parents, for their owner alone. */
enum status folder_make(const char *path, struct error *err);

/* Makes the entry of `path` in its folder survive a power cut. */
void file_sync_entry(const char *path);

/* Returns FOLDER/NAME for the caller to free(). */
char *path_join(const char *folder, const char *name);

/* A number that changes whenever the file does; 0 if there is no such file. */
uint64_t file_stamp(const char *path);
