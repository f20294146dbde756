#include "oai/token.h"

#include "base/memory.h"
#include "base/pack.h"

#include <sodium.h>

enum { SEAL_SIZE = 6, LONGEST_TOKEN = 2048, ALPHABET = sodium_base64_VARIANT_URLSAFE_NO_PADDING };

/* Numbers mean something in one store only, so the seal is keyed by the store. */
static struct record_key seal_of(const struct oai_request *request, struct span content)
{
    return record_key_of(request->view->home->store,
                         text_equal(request->verb, "ListSets") ? "sets/" : "records/", content);
}

bool token_read(struct oai_request *request, struct token *token)
{
    char *bytes = arena_alloc(&request->view->arena, LONGEST_TOKEN);
    size_t length = 0;
    if (sodium_base642bin((unsigned char *)bytes, LONGEST_TOKEN, request->token,
                          strlen(request->token), NULL, &length, NULL, ALPHABET) != 0)
        length = 0;
    struct unpacker in = {.rest = {bytes, length}};
    struct span seal = unpack_bytes(&in, SEAL_SIZE);
    bool is_sealed =
        !in.damaged && memcmp(seal.data, seal_of(request, in.rest).bytes, SEAL_SIZE) == 0;
    token->cursor = unpack_number(&in);
    token->size = unpack_number(&in);
    token->next = (uint32_t)unpack_number(&in);
    token->counted_at = (uint32_t)unpack_number(&in);
    token->until = (int64_t)(unpack_number(&in) ^ INT64_MAX);
    token->prefix = unpack_text(&in);
    token->set = unpack_text(&in);
    if (!is_sealed || in.damaged)
        oai_error(request, "badResumptionToken",
                  "This token is not from this list; start the list again.");
    return is_sealed && !in.damaged;
}

static void add_encoded(struct oai_request *request, const struct token *token)
{
    struct buffer bytes = {0};
    pack_fixed(&bytes, 0, SEAL_SIZE);
    pack_number(&bytes, token->cursor);
    pack_number(&bytes, token->size);
    pack_number(&bytes, token->next);
    pack_number(&bytes, token->counted_at);
    pack_number(&bytes, (uint64_t)token->until ^ INT64_MAX); /* short when there is none */
    pack_text(&bytes, token->prefix);
    pack_text(&bytes, token->set);
    memcpy(bytes.data, seal_of(request, span_from(buffer_span(&bytes), SEAL_SIZE)).bytes,
           SEAL_SIZE);
    size_t room = sodium_base64_encoded_len(bytes.length, ALPHABET);
    sodium_bin2base64(buffer_reserve(request->out, room), room, (unsigned char *)bytes.data,
                      bytes.length, ALPHABET);
    request->out->length += room - 1;
    buffer_free(&bytes);
}

void token_add(struct oai_request *request, struct token token, size_t count, bool has_more)
{
    if (!has_more && !request->token)
        return;
    token.size = size_max(token.size, token.cursor + count + has_more);
    buffer_printf(request->out, "<resumptionToken completeListSize=\"%llu\" cursor=\"%llu\">",
                  (unsigned long long)token.size, (unsigned long long)token.cursor);
    token.cursor += count;
    if (has_more)
        add_encoded(request, &token);
    buffer_add(request->out, "</resumptionToken>\n");
}
