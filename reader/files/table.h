/* CSV or TSV whose header names the columns of a format: each row becomes a record's XML. */
#pragma once

#include "reader/files/file.h"

enum status table_each_record(const struct file_reading *file, struct error *err);
