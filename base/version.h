/* The release that this source tree builds. */
#pragma once

#define GARNER_VERSION "1.0.0"
