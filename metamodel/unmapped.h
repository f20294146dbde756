/* The places in sample records that a definition reads nothing from. */
#pragma once

#include "base/keyset.h"
#include "metamodel/format.h"

/* Shreds the fragment, and adds the path of each element that holds something and was not read. */
void shred_and_find_unmapped(const struct format *format, const struct xml_fragment *fragment,
                             struct tuples *tuples, struct keyset *paths);
