/* Reads what `export --format xml` wrote. docs/files.md describes the layout. */
#pragma once

#include "reader/files/file.h"

#define EXPORT_NAMESPACE "urn:garner:export:1"

enum status export_each_record(const struct file_reading *file, struct error *err);
