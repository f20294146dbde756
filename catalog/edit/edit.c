#include "catalog/edit/edit.h"

#include "base/xml/scan.h"
#include "base/xml/splice.h"
#include "catalog/ids.h"
#include "catalog/properties.h"
#include "catalog/read/audience.h"
#include "catalog/write/successor.h"
#include "store/index/term.h"
#include "store/log/compression.h"

struct edit edit_begin(struct home *home, const struct actor *actor)
{
    struct edit edit = {.view = view_open_to_write(home), .actor = actor};
    edit.view.audience.is_staff = true;
    return edit;
}

bool edit_needs(struct edit *edit, enum role role, const char *source)
{
    struct error err;
    if (actor_needs(edit->actor, role, source, &err) != STATUS_OK)
        txn_fail(edit->view.txn, STATUS_FORBIDDEN, "%s", err.message);
    return edit_goes_on(edit);
}

bool edit_find(struct edit *edit, const char *id, uint32_t if_version, struct version *version)
{
    struct record record = {0};
    if (!record_find(&edit->view, span_of(id), &record) ||
        (!version_is_listed(&record.version) &&
         actor_role(edit->actor, record.version.source) == ROLE_NONE)) {
        txn_fail(edit->view.txn, STATUS_NOT_FOUND, "no record has the id '%.300s'", id);
        return false;
    }
    *version = record.version;
    version_keep(version, &edit->view.arena);
    if (if_version && if_version != version->version &&
        actor_role(edit->actor, version->source) != ROLE_NONE)
        txn_fail(edit->view.txn, STATUS_CONFLICT,
                 "%.300s is at version %u, not %u: someone has changed it; get it again, and redo "
                 "your change",
                 id, version->version, if_version);
    else if (if_version && if_version != version->version)
        txn_fail(edit->view.txn, STATUS_CONFLICT,
                 "%.300s is not at version %u; get it again, and redo your change", id, if_version);
    return edit_goes_on(edit);
}

bool edit_find_live(struct edit *edit, const char *id, uint32_t if_version, struct version *version)
{
    if (edit_find(edit, id, if_version, version) && !version_is_public(version) &&
        (version_is(version, VERSION_DELETED) ||
         actor_role(edit->actor, version->source) == ROLE_NONE))
        txn_fail(edit->view.txn, STATUS_NOT_FOUND, "%.300s is deleted; undo can bring it back", id);
    return edit_goes_on(edit);
}

const struct link_type *annotation_type_for(const struct format *format, const char *root)
{
    for (size_t i = 0; format && i < format->link_count; i++) {
        if (format->links[i].is_annotation && name_list_has(format->links[i].targets, root))
            return &format->links[i];
    }
    return NULL;
}

static bool is_annotation(struct view *view, const struct version *version)
{
    struct record record = {0};
    const struct xml_fragment *fragment;
    struct error ignored;
    bool is_one =
        record_read(view->txn, version->number, &record) &&
        xml_parse(record_xml(view->txn, &record), &view->arena, &fragment, &ignored) == STATUS_OK &&
        annotation_type_for(metamodel_format(view->metamodel, version->prefix),
                            fragment->nodes->name);
    record_free(&record);
    return is_one;
}

bool curation_may_change(struct view *view, const struct actor *actor,
                         const struct version *version)
{
    return actor_role(actor, version->source) >= ROLE_EDITOR ||
           (actor_highest_role(actor) >= ROLE_REVIEWER && version_is(version, VERSION_CURATED) &&
            !version_is(version, VERSION_DELETED) &&
            properties_created_by(view, version, actor->name) && is_annotation(view, version));
}

bool edit_may_change(struct edit *edit, const struct version *version)
{
    return curation_may_change(&edit->view, edit->actor, version)
               ? edit_goes_on(edit)
               : edit_needs(edit, ROLE_EDITOR, version->source);
}

static struct entry *pending(struct edit *edit, const char *name)
{
    size_t place;
    return keyset_find(&edit->names, span_of(name), &place) ? &edit->batch.entries[place] : NULL;
}

bool edit_current(struct edit *edit, const char *name, struct version *version)
{
    const struct entry *entry = pending(edit, name);
    if (entry)
        *version = entry->version;
    return entry || version_named(&edit->view, name, version);
}

static struct span stored_xml(struct edit *edit, uint32_t number)
{
    struct record record = {0};
    if (!record_read(edit->view.txn, number, &record))
        txn_damaged(edit->view.txn, "version", number);
    struct span xml = edit_goes_on(edit)
                          ? arena_span(&edit->batch.arena, record_xml(edit->view.txn, &record))
                          : span_of("");
    record_free(&record);
    return xml;
}

const struct xml_fragment *edit_fragment(struct edit *edit, const struct version *stored)
{
    const struct entry *entry = pending(edit, local_name(stored, &edit->view.arena));
    const struct xml_fragment *fragment;
    struct error err;
    if (xml_parse(entry ? entry->xml : stored_xml(edit, stored->number), &edit->view.arena,
                  &fragment, &err) == STATUS_OK)
        return fragment;
    txn_damaged(edit->view.txn, "the fragment of version", stored->number);
    return NULL;
}

struct entry *edit_add(struct edit *edit, struct entry entry, const char *reason)
{
    size_t place = keyset_add(&edit->names, span_of(local_name(&entry.version, &edit->view.arena)));
    entry.version.author = edit->actor->name;
    entry.version.reason = reason;
    if (place == edit->batch.count)
        batch_add(&edit->batch, &entry);
    edit->batch.entries[place] = entry;
    return &edit->batch.entries[place];
}

static void shape(struct edit *edit, struct entry *entry, struct span xml)
{
    struct version *version = &entry->version;
    struct intake intake = {version->source, version->prefix,
                            .is_curated = version_is(version, VERSION_CURATED)};
    struct content content;
    struct error err;
    enum status status =
        content_make_from_xml(&edit->workshop, &edit->view, &intake, xml, &content, &err);
    if (status == STATUS_OK)
        entry_fill(entry, &content, &edit->batch.arena);
    else
        txn_fail(edit->view.txn, status, "%s: %s", version->original_id, err.message);
}

void edit_set_xml(struct edit *edit, struct entry *entry, struct span xml)
{
    shape(edit, entry, xml);
    entry->version.hash = content_hash_of(entry->xml);
    if (version_is(&entry->version, VERSION_TOUCH))
        entry->version.version++;
    entry->version.flags &= ~(unsigned)VERSION_TOUCH;
}

void edit_set_content(struct edit *edit, struct entry *entry, const struct version *stored)
{
    struct arena *arena = &edit->batch.arena;
    struct buffer original = {0};
    entry->version.prefix = stored->prefix;
    shape(edit, entry, stored_xml(edit, stored->number));
    entry->version.hash = stored->hash;
    entry->version.origin = stored->origin;
    version_keep(&entry->version, arena);
    entry->version.flags |= stored->flags & VERSION_ALTERED;
    if (record_original(edit->view.txn, stored->number, &original))
        entry->original = arena_span(arena, buffer_span(&original));
    buffer_free(&original);
    if (!version_is(stored, VERSION_CURATED) && edit_goes_on(edit))
        entry->stored = fragment_compress(
            dictionary_find(edit->view.txn, stored->source, entry->version.prefix), entry->xml,
            arena);
}

struct entry *edit_revise(struct edit *edit, const struct version *stored, const char *reason)
{
    struct entry *entry = pending(edit, local_name(stored, &edit->view.arena));
    if (entry)
        return entry;
    entry = edit_add(edit, successor_of(&edit->view, stored, &edit->batch.arena), reason);
    edit_set_content(edit, entry, stored);
    return entry;
}

/* A harvested record that its partner has deleted may come back, so links to it stay. */
static bool is_gone(struct edit *edit, const char *name)
{
    struct version target;
    return !edit_current(edit, name, &target) ||
           (version_is(&target, VERSION_DELETED) &&
            version_is(&target, VERSION_CURATED | VERSION_BANNED));
}

static void drop_dead_links(struct edit *edit, const struct version *version)
{
    const struct format *format = metamodel_format(edit->view.metamodel, version->prefix);
    struct splice splice = {.fragment =
                                format && format->link_count ? edit_fragment(edit, version) : NULL};
    for (uint32_t node = 0;
         splice.fragment && (node = xml_child(splice.fragment, 0, node, NULL));) {
        struct span reference;
        if (link_at(format, splice.fragment, node, &reference) &&
            is_gone(edit, reference_target(version->source, reference, &edit->view.arena)))
            splice_remove_element(&splice, node);
    }
    if (splice.copied)
        edit_set_xml(edit, edit_revise(edit, version, "a document that it linked to was deleted"),
                     splice_finish(&splice, &edit->view.arena));
}

/* Harvesters get a link only while its target is public, so its holder is then served otherwise. */
static void follow_change(struct edit *edit, const struct version *changed)
{
    struct version before;
    if (!version_read(edit->view.txn, changed->previous, &before) ||
        version_is(&before, VERSION_DELETED) ||
        (!version_is(changed, VERSION_DELETED) &&
         version_is_public(&before) == version_is_public(changed)))
        return;
    version_keep(&before, &edit->view.arena);
    struct links holders = links_to(&edit->view, &before);
    for (size_t i = 0; i < holders.count; i++) {
        const struct version *holder = &holders.items[i].other;
        const struct entry *entry = pending(edit, local_name(holder, &edit->view.arena));
        if (!version_is(holder, VERSION_CURATED) ||
            (entry && !version_is(&entry->version, VERSION_TOUCH)))
            continue;
        if (version_is(changed, VERSION_DELETED))
            drop_dead_links(edit, holder);
        else if (!entry &&
                 *metamodel_format_for(edit->view.metamodel, holder->prefix)->namespace_uri &&
                 version_is_public(holder))
            edit_set_content(edit,
                             edit_add(edit, touch_of(&edit->view, holder, &edit->batch.arena),
                                      "the way it is served has changed"),
                             holder);
    }
}

static void settle(struct edit *edit)
{
    struct view *view = &edit->view;
    bool has_links = meta_number(view->txn, "documents") > 0;
    for (size_t i = 0, count = edit->batch.count; i < count && edit_goes_on(edit); i++) {
        struct version version = edit->batch.entries[i].version;
        if (version_is(&version, VERSION_CURATED) && !version_is(&version, VERSION_DELETED))
            drop_dead_links(edit, &version);
        if (has_links)
            follow_change(edit, &version);
    }
    for (size_t i = 0; i < edit->batch.count; i++) {
        struct version *version = &edit->batch.entries[i].version;
        struct version before;
        successor_settle(view, version,
                         version_read(view->txn, version->previous, &before) ? &before : NULL,
                         &edit->batch.arena);
        if (version_is(version, VERSION_CURATED) && !version_is(version, VERSION_TOUCH))
            properties_update(view, version, edit->actor->name, NULL);
    }
}

enum status edit_commit(struct edit *edit, struct error *err)
{
    struct store *store = edit->view.home->store;
    settle(edit);
    if (edit_goes_on(edit))
        content_append(edit->view.txn, edit->view.metamodel, &edit->batch);
    batch_free(&edit->batch);
    keyset_free(&edit->names);
    workshop_free(&edit->workshop);
    enum status status = view_commit(&edit->view, err);
    struct error ignored; /* the edit stands, and the next one merges */
    if (status == STATUS_OK)
        segments_merge(store, &ignored);
    return status;
}
