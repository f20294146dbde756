#include "base/text/names.h"
#include "base/xml/splice.h"
#include "catalog/edit/edit.h"
#include "catalog/edit/submission.h"
#include "catalog/ids.h"
#include "catalog/properties.h"
#include "catalog/write/conditions.h"
#include "catalog/write/successor.h"
#include "store/blocklist.h"
#include "store/index/term.h"

#include <sodium.h>

#define USUAL_LETTERS "DOC"

struct put {
    struct edit edit;
    const struct put_request *request;
    const char *source;
    struct submission submission;
    struct keyset ids;         /* as submitted */
    size_t *places;            /* of the document with each */
    struct submitted *updated; /* NULL when adding */
    struct version stored, owner;
};

PRINTF_LIKE(3, 4)
static void refuse(struct put *put, const struct submitted *document, const char *format, ...)
{
    struct error cause;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&cause, STATUS_INVALID, format, arguments);
    va_end(arguments);
    const char *root = document->fragment->nodes->name;
    if (document->id)
        txn_fail(put->edit.view.txn, STATUS_INVALID, "%s '%.100s', %s", root, document->id,
                 cause.message);
    else
        txn_fail(put->edit.view.txn, STATUS_INVALID, "%s number %zu, %s", root,
                 (size_t)(document - put->submission.documents) + 1, cause.message);
}

/* The counter alone keeps ids apart, also after a purge; the digits keep them from being guessed.
 */
static struct version mint(struct put *put, const struct submitted *document)
{
    struct view *view = &put->edit.view;
    const char *letters =
        json_text(document->format->documents.types, document->fragment->nodes->name);
    struct version version = {.version = 1,
                              .flags = VERSION_CURATED,
                              .source = put->source,
                              .prefix = document->format->prefix,
                              .sets = put->source};
    struct version taken;
    do
        version.original_id =
            arena_printf(&view->arena, "%s%05u%05llu", letters ? letters : USUAL_LETTERS,
                         randombytes_uniform(100000),
                         (unsigned long long)meta_next_number(view->txn, "documents"));
    while (log_newest(view->txn, put->source, span_of(version.original_id), &taken));
    version_keep(&version, &view->arena);
    return version;
}

static void choose_updated(struct put *put)
{
    const struct xml_fragment *before = edit_fragment(&put->edit, &put->stored);
    for (size_t i = 0; before && i < put->submission.count; i++) {
        struct submitted *document = &put->submission.documents[i];
        bool is_alike = text_equal(document->fragment->nodes->name, before->nodes->name) &&
                        text_equal(document->format->prefix, put->stored.prefix);
        if (is_alike && (!put->updated || span_is(span_of(document->id), put->stored.original_id)))
            put->updated = document;
    }
    if (before && !put->updated)
        refuse(put, put->submission.documents,
               "line %u: %s is a %s, and an update cannot change that",
               put->submission.documents->fragment->nodes->line, put->stored.original_id,
               before->nodes->name);
}

/* What `get --depth` printed may be handed in again, but only the named version is guarded. */
static bool comes_along(struct put *put, struct submitted *document)
{
    struct view *view = &put->edit.view;
    if (!put->updated || !document->id ||
        !version_named(view, reference_target(put->source, span_of(document->id), &view->arena),
                       &document->version) ||
        version_is(&document->version, VERSION_DELETED) ||
        actor_role(put->edit.actor, document->version.source) == ROLE_NONE)
        return false;
    if (!content_hash_equal(document->version.hash, content_hash_of(document->fragment->xml)))
        refuse(put, document,
               "line %u: this stored document has changed too; update it by itself, naming its "
               "version",
               document->fragment->nodes->line);
    return true;
}

static void assign_ids(struct put *put)
{
    for (size_t i = 0; i < put->submission.count; i++) {
        struct submitted *document = &put->submission.documents[i];
        if (document == put->updated)
            document->version = put->stored;
        else if (!(document->is_passed_over = comes_along(put, document)))
            document->version = mint(put, document);
        if (!document->id)
            continue;
        if (keyset_add_new(&put->ids, span_of(document->id)))
            put->places[put->ids.count - 1] = i;
        else if (document->format->documents.id_attribute)
            refuse(put, document, "line %u: another document in the file has the same id",
                   document->fragment->nodes->line);
    }
}

static void check_rights(struct put *put, const struct submitted *document)
{
    bool is_annotation =
        annotation_type_for(document->format, document->fragment->nodes->name) != NULL;
    if (document == put->updated)
        edit_may_change(&put->edit, &put->stored);
    else if (is_annotation && put->request->attach_to && !put->request->source)
        edit_needs(&put->edit, ROLE_REVIEWER, put->owner.source);
    else
        edit_needs(&put->edit, is_annotation ? ROLE_REVIEWER : ROLE_EDITOR, put->source);
}

/* On the document as it was handed in, so that lines are those of the file. */
static void check_content(struct put *put, const struct submitted *document)
{
    struct edit *edit = &put->edit;
    struct content content;
    struct error err;
    struct record before = {0};
    if (content_make(&edit->workshop, &edit->view,
                     &(struct intake){.source = put->source, .is_strict = true}, document->fragment,
                     &content, &err) != STATUS_OK) {
        refuse(put, document, "%s", err.message);
        return;
    }
    if (document == put->updated && record_read(edit->view.txn, put->stored.number, &before))
        record_tuples(edit->view.txn, &before);
    const struct tuple *blocked =
        blocklist_find(edit->view.txn, &edit->workshop.tuples,
                       document->format->documents.blocking_field, &before.tuples);
    if (blocked)
        refuse(put, document, "line %u: %.*s is on the blocklist; see `garner blocklist`",
               tuple_line(document->fragment, blocked), SPAN_ARGS(blocked->value));
    record_free(&before);
}

/* Only links that are new are judged; the old ones may be beyond this editor's sight. */
static bool had_link(struct put *put, const struct submitted *document,
                     const struct link_type *type, const char *name)
{
    struct record before = {0};
    struct view *view = &put->edit.view;
    bool had = false;
    const char *value = arena_printf(&view->arena, "%s %s", type->name, name);
    if (document == put->updated && record_read(view->txn, put->stored.number, &before))
        record_tuples(view->txn, &before);
    for (size_t i = 0; i < before.tuples.count; i++)
        had |= span_is(before.tuples.items[i].value, value) &&
               is_own_field(before.tuples.items[i].field.name);
    record_free(&before);
    return had;
}

static void check_stored_target(struct put *put, const struct submitted *document,
                                const struct link_type *type, struct span reference, uint32_t line)
{
    struct edit *edit = &put->edit;
    const char *name = reference_target(put->source, reference, &edit->view.arena);
    struct version target;
    if (had_link(put, document, type, name))
        return;
    bool is_there =
        version_named(&edit->view, name, &target) && !version_is(&target, VERSION_DELETED) &&
        (version_is_public(&target) || actor_role(edit->actor, target.source) != ROLE_NONE);
    const char *objection = is_there ? edit_link_objection(edit, type, &target) : NULL;
    if (!is_there)
        refuse(put, document,
               "line %u: %s refers to '%.*s', which is neither in the file nor stored", line,
               type->name, SPAN_ARGS(reference));
    else if (objection)
        refuse(put, document, "line %u: %s", line, objection);
    else if (type->cascades) /* or deleting this document would delete what is not the editor's */
        edit_may_change(edit, &target);
}

static struct span rewrite(struct put *put, const struct submitted *document)
{
    const struct xml_fragment *fragment = document->fragment;
    struct arena *arena = &put->edit.view.arena;
    struct splice splice = {.fragment = fragment};
    if (document->format->documents.id_attribute)
        splice_set_attribute(&splice, 0, document->format->documents.id_attribute,
                             span_of(document->version.original_id));
    for (uint32_t node = 0; (node = xml_child(fragment, 0, node, NULL));) {
        struct span reference;
        size_t number;
        const struct link_type *type = link_at(document->format, fragment, node, &reference);
        if (type && keyset_find(&put->ids, reference, &number)) {
            const struct submitted *target = &put->submission.documents[put->places[number]];
            if (type->targets.count && !name_list_has(type->targets, target->fragment->nodes->name))
                refuse(put, document, "line %u: %s must lead to a %s, but '%s' is a %s",
                       fragment->nodes[node].line, type->name, type->targets.items[0], target->id,
                       target->fragment->nodes->name);
            splice_set_attribute(&splice, node, type->attribute,
                                 span_of(reference_to(&target->version, put->source, arena)));
        } else if (type) {
            check_stored_target(put, document, type, reference, fragment->nodes[node].line);
        }
    }
    return splice_finish(&splice, arena);
}

static void apply_properties(struct put *put, const struct version *version)
{
    struct edit *edit = &put->edit;
    const cJSON *changes = put->request->properties;
    bool is_published;
    if (!changes || !changes->child || !edit_needs(edit, ROLE_EDITOR, version->source))
        return;
    struct error err;
    if (properties_check_clash(&edit->view, version, changes, put->request->if_properties, &err) !=
        STATUS_OK) {
        txn_fail(edit->view.txn, STATUS_CONFLICT, "%s", err.message);
        return;
    }
    if (properties_publish(changes, &is_published) &&
        is_published == version_is(version, VERSION_UNPUBLISHED))
        edit_revise(edit, version, NULL)->version.flags ^= VERSION_UNPUBLISHED;
    properties_update(&edit->view, version, edit->actor->name, changes);
}

static void store_document(struct put *put, struct submitted *document)
{
    struct edit *edit = &put->edit;
    check_rights(put, document);
    check_content(put, document);
    struct span xml = rewrite(put, document);
    if (!edit_goes_on(edit))
        return;
    struct entry added = {.version = document->version,
                          .key = record_key_of(edit->view.home->store, put->source,
                                               span_of(document->version.original_id))};
    if (document != put->updated)
        edit_set_xml(edit, edit_add(edit, added, NULL), xml);
    else if (!content_hash_equal(content_hash_of(xml), put->stored.hash))
        edit_set_xml(
            edit, edit_add(edit, successor_of(&edit->view, &put->stored, &edit->batch.arena), NULL),
            xml);
    if (!put->updated || document == put->updated)
        apply_properties(put, &document->version);
}

static void attach(struct put *put, const struct submitted *document)
{
    const struct link_type *kind =
        annotation_type_for(document->format, document->fragment->nodes->name);
    if (!kind)
        refuse(put, document, "line %u: only a review or a comment can be attached to a record",
               document->fragment->nodes->line);
    const struct link_type *type = kind && edit_needs(&put->edit, ROLE_REVIEWER, put->owner.source)
                                       ? edit_link_type(&put->edit, &put->owner, kind->name)
                                       : NULL;
    if (type && edit_add_link(&put->edit, &put->owner, type, &document->version))
        edit_validate(&put->edit, &put->owner);
}

static void report(struct put *put, const struct version *version, const char *submitted_id,
                   cJSON *result)
{
    struct version now;
    if (!result || !edit_current(&put->edit, local_name(version, &put->edit.view.arena), &now))
        return;
    cJSON *json = json_add_object(json_array_at(result, "records"));
    json_set_text(json, "id", served_id(&put->edit.view, &now));
    json_set_text(json, "original_id", now.original_id);
    json_set_text(json, "submitted_id", submitted_id);
    json_set_integer(json, "version", now.version);
}

static void store_all(struct put *put, cJSON *result)
{
    struct edit *edit = &put->edit;
    struct error err;
    if (put->request->id && !version_is(&put->stored, VERSION_CURATED))
        txn_fail(edit->view.txn, STATUS_INVALID,
                 "%s was harvested or imported, so its XML is not edited here; only its properties "
                 "can be set",
                 put->stored.original_id);
    else if (submission_read(&edit->view, put->request->xml, &put->submission, &err) != STATUS_OK)
        txn_fail(edit->view.txn, STATUS_INVALID, "%s", err.message);
    if (!edit_goes_on(edit) || !put->submission.count)
        return;
    if (put->request->id)
        choose_updated(put);
    put->places = arena_zeroed(&edit->view.arena, put->submission.count, sizeof *put->places);
    assign_ids(put);
    for (size_t i = 0; i < put->submission.count && edit_goes_on(edit); i++) {
        struct submitted *document = &put->submission.documents[i];
        if (document->is_passed_over)
            continue;
        store_document(put, document);
        if (put->request->attach_to && edit_goes_on(edit))
            attach(put, document);
        report(put, &document->version, document->id, result);
    }
}

static void find_places(struct put *put)
{
    const struct put_request *request = put->request;
    struct edit *edit = &put->edit;
    struct source_config source;
    struct error err;
    if (request->id && !request->if_version)
        txn_fail(edit->view.txn, STATUS_USAGE,
                 "an update must name the version that it replaces, so that it overwrites no other "
                 "edit");
    if (request->id && edit_find_live(edit, request->id, request->if_version, &put->stored)) {
        put->source = put->stored.source;
        if (request->source && !text_equal(request->source, put->source))
            txn_fail(edit->view.txn, STATUS_USAGE,
                     "the record is in the source '%s', and cannot be moved", put->source);
    }
    if (request->attach_to)
        edit_find_live(edit, request->attach_to, 0, &put->owner);
    if (config_source_with(edit->view.config, put->source, NULL, &edit->view.arena, &source,
                           &err) != STATUS_OK)
        txn_fail(edit->view.txn, STATUS_USAGE, "%s", err.message);
    else if (source.url && !request->id)
        txn_fail(edit->view.txn, STATUS_USAGE,
                 "the source '%s' is harvested; put documents into a source of their own",
                 put->source);
    if (properties_check(request->properties, &err) != STATUS_OK)
        txn_fail(edit->view.txn, STATUS_INVALID, "%s", err.message);
    if (!request->xml.length && !(request->id && request->properties && request->properties->child))
        txn_fail(edit->view.txn, STATUS_INVALID, "there is no document; give its XML");
}

enum status curation_put(struct home *home, const struct actor *actor,
                         const struct put_request *request, cJSON *result, struct error *err)
{
    struct put put = {.edit = edit_begin(home, actor),
                      .request = request,
                      .source = request->source ? request->source : USUAL_CURATED_SOURCE};
    find_places(&put);
    if (edit_goes_on(&put.edit) && request->xml.length) {
        store_all(&put, result);
    } else if (edit_goes_on(&put.edit)) {
        apply_properties(&put, &put.stored);
        report(&put, &put.stored, NULL, result);
    }
    keyset_free(&put.ids);
    return edit_commit(&put.edit, err);
}
