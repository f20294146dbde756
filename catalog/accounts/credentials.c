/* Passwords, tokens and sessions. */
#include "base/text/date.h"
#include "catalog/accounts/ledger.h"

#include <sodium.h>

enum { SECRET_BYTES = 32, TOKEN_ID_LENGTH = 12, LONGEST_LABEL = 200 };

/* Argon2id takes 64 MiB, so passwords are hashed one at a time. */
static pthread_mutex_t hashing = PTHREAD_MUTEX_INITIALIZER;

static bool hash_password(struct span password, char hash[crypto_pwhash_STRBYTES])
{
    pthread_mutex_lock(&hashing);
    int code = crypto_pwhash_str_alg(
        hash, password.data, password.length, crypto_pwhash_OPSLIMIT_INTERACTIVE,
        crypto_pwhash_MEMLIMIT_INTERACTIVE, crypto_pwhash_ALG_ARGON2ID13);
    pthread_mutex_unlock(&hashing);
    return code == 0;
}

/* Without a hash it does the same work, so that the time taken tells nothing of who exists. */
static bool password_matches(struct span password, const char *hash)
{
    char unused[crypto_pwhash_STRBYTES];
    if (!hash) {
        hash_password(password, unused);
        return false;
    }
    pthread_mutex_lock(&hashing);
    int code = crypto_pwhash_str_verify(hash, password.data, password.length);
    pthread_mutex_unlock(&hashing);
    return code == 0;
}

static const char *as_hex(const unsigned char bytes[SECRET_BYTES], struct arena *arena)
{
    size_t size = 2 * (size_t)SECRET_BYTES + 1;
    return sodium_bin2hex(arena_alloc(arena, size), size, bytes, SECRET_BYTES);
}

static const char *new_secret(struct arena *arena)
{
    unsigned char bytes[SECRET_BYTES];
    randombytes_buf(bytes, sizeof bytes);
    return arena_printf(arena, "garner_%s", as_hex(bytes, arena));
}

/* Secrets are random and long, so a quick hash is enough. */
static const char *hash_secret(struct span secret, struct arena *arena)
{
    unsigned char hash[SECRET_BYTES];
    crypto_generichash(hash, sizeof hash, (const unsigned char *)secret.data, secret.length, NULL,
                       0);
    return as_hex(hash, arena);
}

enum status password_set(struct home *home, const struct actor *actor, const char *user,
                         struct span password, struct error *err)
{
    char hash[crypto_pwhash_STRBYTES];
    if (password.length < SHORTEST_PASSWORD || password.length > LONGEST_PASSWORD)
        return error_set(err, STATUS_USAGE, "a password must have from %d to %d bytes",
                         SHORTEST_PASSWORD, LONGEST_PASSWORD);
    if (!hash_password(password, hash))
        return error_set(err, STATUS_FAILED, "there is not enough memory to hash the password");
    struct ledger ledger = {.txn = txn_write(home->store), .actor = actor};
    cJSON *row = ledger_reach(&ledger, ACCOUNT_USER, user, true);
    json_set_text(row, "password", hash);
    ledger_put(&ledger, USERS, user, row);
    ledger_delete_owned(&ledger, SESSIONS, user);
    return ledger_close(&ledger, err);
}

void ledger_issue_token(struct ledger *ledger, const char *user, const char *label, cJSON *result)
{
    const char *token = new_secret(&ledger->arena);
    const char *hash = hash_secret(span_of(token), &ledger->arena);
    const char *id = arena_text(&ledger->arena, (struct span){hash, TOKEN_ID_LENGTH});
    cJSON *row = ledger_get(ledger, TOKENS, hash);
    json_set_text(row, "user", user);
    json_set_text(row, "id", id);
    json_set_text(row, "label", label);
    json_set_integer(row, "created", date_now());
    ledger_put(ledger, TOKENS, hash, row);
    json_set_text(result, "id", id);
    json_set_text(result, "token", token);
}

enum status api_token_add(struct home *home, const struct actor *actor, const char *user,
                          const char *label, cJSON *result, struct error *err)
{
    if (span_of(label).length > LONGEST_LABEL)
        return error_set(err, STATUS_USAGE, "a label may have up to %d bytes", LONGEST_LABEL);
    struct ledger ledger = {.txn = txn_write(home->store), .actor = actor};
    ledger_reach(&ledger, ACCOUNT_USER, user, true);
    ledger_issue_token(&ledger, user, label, result);
    return ledger_close(&ledger, err);
}

enum status api_token_revoke(struct home *home, const struct actor *actor, const char *user,
                             const char *id, struct error *err)
{
    struct ledger ledger = {.txn = txn_write(home->store), .actor = actor};
    ledger_reach(&ledger, ACCOUNT_USER, user, true);
    const cJSON *row = ledger_all(&ledger, TOKENS)->child;
    while (row && !(span_is(span_of(json_text(row, "user")), user) &&
                    span_is(span_of(json_text(row, "id")), id)))
        row = row->next;
    if (row)
        ledger_delete(&ledger, TOKENS, row->string);
    else
        txn_fail(ledger.txn, STATUS_NOT_FOUND,
                 "%s has no token with this id; see `garner user token list %s`", user, user);
    return ledger_close(&ledger, err);
}

static bool has_expired(const cJSON *row)
{
    return json_member(row, "expires") && json_integer(row, "expires") <= date_now();
}

static enum status resolve(struct home *home, const char *shelf, struct span secret,
                           struct arena *arena, struct actor *actor, struct error *err)
{
    struct ledger ledger = {.txn = txn_read(home->store)};
    const cJSON *row = ledger_get(&ledger, shelf, hash_secret(secret, &ledger.arena));
    const char *user = json_text(row, "user");
    struct actor found = {0};
    if (user && !has_expired(row))
        found = ledger_holder(&ledger, user, ledger_get(&ledger, USERS, user), arena);
    else
        txn_fail(ledger.txn, STATUS_FORBIDDEN, "%s",
                 text_equal(shelf, TOKENS)
                     ? "the token is wrong or was revoked; `garner user token add` makes one"
                     : "the session has ended; sign in again");
    enum status status = ledger_close(&ledger, err);
    *actor = status == STATUS_OK ? found : (struct actor){0};
    return status;
}

enum status api_token_resolve(struct home *home, struct span token, struct arena *arena,
                              struct actor *actor, struct error *err)
{
    return resolve(home, TOKENS, token, arena, actor, err);
}

enum status session_resolve(struct home *home, struct span secret, struct arena *arena,
                            struct actor *actor, struct error *err)
{
    return resolve(home, SESSIONS, secret, arena, actor, err);
}

static enum status store_session(struct home *home, const char *user, const char *password_hash,
                                 const char *secret, struct error *err)
{
    struct ledger ledger = {.txn = txn_write(home->store)};
    if (!span_is(span_of(json_text(ledger_get(&ledger, USERS, user), "password")), password_hash))
        txn_fail(ledger.txn, STATUS_FORBIDDEN, "the password has just been changed; sign in again");
    for (const cJSON *old = ledger_all(&ledger, SESSIONS)->child; old; old = old->next) {
        if (has_expired(old))
            ledger_delete(&ledger, SESSIONS, old->string);
    }
    const char *hash = hash_secret(span_of(secret), &ledger.arena);
    cJSON *row = ledger_get(&ledger, SESSIONS, hash);
    json_set_text(row, "user", user);
    json_set_integer(row, "expires", date_now() + SESSION_SECONDS);
    ledger_put(&ledger, SESSIONS, hash, row);
    return ledger_close(&ledger, err);
}

enum status session_begin(struct home *home, struct throttle *throttle, struct sign_in *sign_in,
                          struct arena *arena, struct error *err)
{
    sign_in->secret = NULL;
    sign_in->wait = throttle_try(throttle, sign_in->user, sign_in->client, clock_seconds());
    if (sign_in->wait)
        return error_set(err, STATUS_FORBIDDEN, "too many failed sign-ins; wait %lld seconds",
                         (long long)sign_in->wait);
    struct ledger ledger = {.txn = txn_read(home->store)};
    const char *hash =
        arena_strdup(arena, json_text(ledger_get(&ledger, USERS, sign_in->user), "password"));
    if (ledger_close(&ledger, err) != STATUS_OK)
        return STATUS_FAILED;
    if (!password_matches(sign_in->password, hash))
        return error_set(err, STATUS_FORBIDDEN, "the name or the password is wrong");
    throttle_forgive(throttle, sign_in->user, sign_in->client);
    const char *secret = new_secret(arena);
    enum status status = store_session(home, sign_in->user, hash, secret, err);
    sign_in->secret = status == STATUS_OK ? secret : NULL;
    return status;
}

enum status session_end(struct home *home, struct span secret, struct error *err)
{
    struct ledger ledger = {.txn = txn_write(home->store)};
    ledger_delete(&ledger, SESSIONS, hash_secret(secret, &ledger.arena));
    return ledger_close(&ledger, err);
}
