/* The records of a file, whatever kind it is. */
#pragma once

#include "base/fault.h"
#include "reader/incoming.h"
#include "reader/stream.h"

/* A failure may follow records that were passed on. Its message gives the line, if there is one. */
enum status file_each_record(struct stream *stream, const struct record_sink *sink,
                             struct faults *faults, struct error *err);
