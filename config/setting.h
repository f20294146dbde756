/* The schema of garner.json as tables, and reading JSON by them. */
#pragma once

#include "config/config.h"

enum setting_kind {
    SETTING_TEXT,
    SETTING_TEXTS, /* a list, or one text alone */
    SETTING_INTEGER,
    SETTING_SECONDS, /* a number, or a text such as "6h" */
    SETTING_FLAG,
    SETTING_OBJECT,
    SETTING_MAP, /* named objects */
};

/* A table ends with a row whose key is NULL. */
struct setting {
    const char *key;
    enum setting_kind kind;
    size_t offset;
    const char *usual; /* the default, as one would type it */
    double least, most;
    const char *(*objection)(const char *text); /* NULL if the text is fine, else what it must be */
    bool is_required;
    const struct setting *members;
    size_t member_size;
    const char *option, *placeholder, *summary; /* on the command line */
};

extern const struct setting config_settings[];
extern const struct setting source_settings[];

/* Fills the struct at `target`, whose texts then borrow from `json`. `place` names it in errors. */
enum status settings_read(const struct setting *settings, const cJSON *json, const char *place,
                          void *target, struct arena *arena, struct error *err);

/* Sets a key of `object` from text as a person types it; a list gains an item. An empty text gives
 * null. What does not fit the kind stays text, for settings_read() to refuse. */
void setting_from_text(const struct setting *setting, const char *text, cJSON *object);

/* Reads "90", "1.5s", "30m", "6h", "7d" or "2w". */
bool duration_parse(const char *text, double *seconds);

/* Splits HOST:PORT; an IPv6 host stands in brackets, which it loses. */
bool address_parse(const char *text, struct span *host, uint16_t *port);
