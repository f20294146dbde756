#include "base/fault.h"

#include "base/memory.h"

const struct fault_kind fault_kinds[FAULT_COUNT] = {
    [FAULT_RETRY_AFTER] = {"retry-after", "The endpoint asks harvesters to wait, with Retry-After.",
                           600, "seconds for each wait"},
    [FAULT_SERVER_ERROR] = {"server-error", "The endpoint answers with an HTTP error status.", 0,
                            NULL},
    [FAULT_CONNECTION] = {"connection",
                          "The connection fails, stalls or drops before the response ends.", 0,
                          NULL},
    [FAULT_CUT_PAGE] =
        {"cut-page",
         "A response ends before its closing OAI-PMH tag, or its envelope is not well-formed.", 0,
         NULL},
    [FAULT_NOT_OAI] =
        {"not-oai",
         "The endpoint sends something other than OAI-PMH, such as HTML or an empty body.", 0,
         NULL},
    [FAULT_ERROR_STATUS] =
        {"error-status",
         "An OAI-PMH error comes under an HTTP error status; the protocol asks for 200.", 0, NULL},
    [FAULT_WRONG_COMPRESSION] = {"wrong-compression",
                                 "The Content-Encoding header does not match the body.", 2,
                                 "layers of compression"},
    [FAULT_REDIRECT] = {"redirect", "The base URL redirects to another address.", 10,
                        "redirects for each request"},
    [FAULT_BROKEN_IDENTIFY] = {"broken-identify",
                               "The Identify response is missing or cannot be read.", 0, NULL},
    [FAULT_SECONDS_REFUSED] =
        {"seconds-refused", "Identify claims a granularity of seconds, but such dates are refused.",
         0, NULL},
    [FAULT_PADDED_TOKEN] = {"padded-token", "A resumption token has white space around it.", 0,
                            NULL},
    [FAULT_TOKEN_NEEDS_PREFIX] =
        {"token-needs-prefix",
         "A resumption token is refused without metadataPrefix; it must be the only argument.", 0,
         NULL},
    [FAULT_SERVER_CURSOR] = {"server-cursor",
                             "The same resumption token gives another page each time, so a lost "
                             "page cannot be asked for again.",
                             0, NULL},
    [FAULT_REPEATED_PAGE] = {"repeated-page", "A list repeats a page that it has already sent.", 10,
                             "pages in each list"},
    [FAULT_EMPTY_PAGE] = {"empty-page", "A page has a resumption token and no records.", 1000,
                          "pages in a row"},
    [FAULT_TOKEN_REFUSED] = {"token-refused",
                             "A resumption token is refused in the middle of a list.", 3,
                             "restarts of each list"},
    [FAULT_DEEP_LIST] = {"deep-list",
                         "Long lists always break off; only short ranges of dates can be taken.",
                         2000, "splits of each list"},
    [FAULT_SHORT_LIST] = {"short-list", "A list ends far short of its completeListSize.", 5,
                          "per cent missing"},
    [FAULT_NO_RECORDS_FOR_TOKEN] = {"no-records-for-token",
                                    "A resumption token is answered with noRecordsMatch; the last "
                                    "page should have an empty token.",
                                    0, NULL},
    [FAULT_SKIPPED_RECORD] = {"skipped-record",
                              "A complete list leaves out a record that GetRecord still serves.", 0,
                              NULL},
    [FAULT_SILENT_DELETION] = {"silent-deletion", "Records vanish without a deleted header.", 0,
                               NULL},
    [FAULT_UNCONFIRMED_DELETION] =
        {"unconfirmed-deletion",
         "GetRecord gives no usable answer for a record that the list left out.", 5,
         "failures in a row"},
    [FAULT_MASS_DELETION] = {"mass-deletion", "A complete list suddenly holds far fewer records.",
                             20, "per cent of the source"},
    [FAULT_WRONG_ENCODING] = {"wrong-encoding",
                              "The encoding in the XML declaration is not that of the bytes.", 0,
                              NULL},
    [FAULT_STRAY_BYTES] = {"stray-bytes",
                           "A record has bytes that are not UTF-8; they look like Windows-1252.", 0,
                           NULL},
    [FAULT_CONTROL_CHARACTERS] = {"control-characters",
                                  "A record has control characters, which XML forbids.", 0, NULL},
    [FAULT_SURROGATES] = {"surrogates", "A character is written as two UTF-16 surrogates.", 0,
                          NULL},
    [FAULT_HTML_ENTITIES] = {"html-entities", "A record has HTML entities or a bare ampersand.", 0,
                             NULL},
    [FAULT_STRAY_OUTPUT] =
        {"stray-output",
         "There is text before or after the document, or an XML declaration inside it.", 0, NULL},
    [FAULT_NO_NAMESPACE] = {"no-namespace", "The envelope is not in the OAI-PMH 2.0 namespace.", 0,
                            NULL},
    [FAULT_UNDECLARED_PREFIX] = {"undeclared-prefix",
                                 "A namespace prefix is used without a declaration.", 0, NULL},
    [FAULT_ODD_DATE] =
        {"odd-date",
         "A datestamp or responseDate is not written as YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ.", 0,
         NULL},
    [FAULT_BROKEN_RECORD] =
        {"broken-record",
         "A record is not well-formed, lacks its identifier or metadata, or passes a limit.", 0,
         NULL},
    [FAULT_DELETED_WITH_METADATA] = {"deleted-with-metadata",
                                     "A deleted record still has metadata.", 0, NULL},
    [FAULT_ILLEGAL_NAME] =
        {"illegal-name",
         "An identifier is no URI, or a setSpec has characters that the protocol forbids.", 0,
         NULL},
};

void faults_add(struct faults *faults, const struct faults *more)
{
    for (size_t i = 0; i < FAULT_COUNT; i++)
        faults->counts[i] += more->counts[i];
}

cJSON *faults_to_json(const struct faults *faults)
{
    cJSON *json = must_have(cJSON_CreateObject());
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        if (faults->counts[i])
            json_set_count(json, fault_kinds[i].name, faults->counts[i]);
    }
    return json;
}
