#include "base/xml/splice.h"
#include "catalog/edit/edit.h"
#include "catalog/ids.h"
#include "catalog/write/successor.h"

static bool change_attachment(struct edit *edit, const struct version *from,
                              const struct link_type *type, const struct version *to, bool removes)
{
    struct arena *arena = &edit->batch.arena;
    const char *line = arena_printf(arena, ATTACHED "%s %s", type->name, local_name(from, arena));
    const char *kept = "";
    struct version target;
    bool was_there = false;
    if (!edit_current(edit, local_name(to, arena), &target))
        return false;
    for (struct span rest = span_of(target.attachments), other; span_split(&rest, '\n', &other);) {
        was_there |= span_is(other, line);
        kept =
            span_is(other, line) ? kept : arena_printf(arena, "%s%.*s\n", kept, SPAN_ARGS(other));
    }
    if (was_there != removes)
        return false;
    size_t count = edit->batch.count;
    struct entry *entry =
        edit_revise(edit, to, removes ? "detached from a record" : "attached to a record");
    if (edit->batch.count > count) { /* the document itself is as it was */
        entry->version.version = to->version;
        entry->version.flags |= VERSION_TOUCH;
    }
    entry->version.attachments = removes ? kept : arena_printf(arena, "%s%s\n", kept, line);
    return true;
}

static bool change_link(struct edit *edit, const struct version *from, const struct link_type *type,
                        const struct version *to, bool removes)
{
    if (!version_is(from, VERSION_CURATED))
        return change_attachment(edit, from, type, to, removes);
    struct arena *arena = &edit->view.arena;
    const struct format *format = metamodel_format(edit->view.metamodel, from->prefix);
    struct splice splice = {.fragment = edit_fragment(edit, from)};
    bool was_there = false;
    for (uint32_t node = 0;
         splice.fragment && (node = xml_child(splice.fragment, 0, node, type->name));) {
        struct span reference;
        bool is_it =
            link_at(format, splice.fragment, node, &reference) &&
            text_equal(reference_target(from->source, reference, arena), local_name(to, arena));
        was_there |= is_it;
        if (is_it && removes)
            splice_remove_element(&splice, node);
    }
    if (!splice.fragment || was_there != removes)
        return false;
    if (!removes)
        splice_append_element(&splice, type->name, type->attribute,
                              span_of(reference_to(to, from->source, arena)));
    edit_set_xml(edit, edit_revise(edit, from, removes ? "a link was removed" : "a link was added"),
                 splice_finish(&splice, arena));
    return true;
}

bool edit_add_link(struct edit *edit, const struct version *from, const struct link_type *type,
                   const struct version *to)
{
    return change_link(edit, from, type, to, false);
}

bool edit_remove_link(struct edit *edit, const struct version *from, const struct link_type *type,
                      const struct version *to)
{
    return change_link(edit, from, type, to, true);
}

const struct link_type *edit_link_type(struct edit *edit, const struct version *from,
                                       const char *relation)
{
    const struct link_type *type = link_type_named(edit->view.metamodel, relation);
    bool is_curated = version_is(from, VERSION_CURATED);
    const struct link_type *own =
        type && is_curated
            ? format_link(metamodel_format(edit->view.metamodel, from->prefix), type->name)
            : type;
    if (own && (is_curated || own->is_annotation))
        return own;
    struct buffer known = {0};
    for (const struct link_type *other = NULL;
         (other = link_type_after(edit->view.metamodel, other));) {
        if (is_curated ? format_link(metamodel_format(edit->view.metamodel, from->prefix),
                                     other->name) != NULL
                       : other->is_annotation)
            buffer_printf(&known, "%s%s", known.length ? ", " : "", other->name);
    }
    txn_fail(edit->view.txn, STATUS_INVALID, "%s cannot have the link '%.60s'; it takes: %s",
             from->original_id, relation, known.length ? buffer_text(&known) : "none");
    buffer_free(&known);
    return NULL;
}

const char *edit_link_objection(struct edit *edit, const struct link_type *type,
                                const struct version *to)
{
    if (type->is_annotation && !version_is(to, VERSION_CURATED))
        return "a harvested record cannot be a review or comment here";
    if (!type->targets.count || (!version_is(to, VERSION_CURATED) && !type->cascades))
        return NULL;
    const struct xml_fragment *target = edit_fragment(edit, to);
    if (!target || name_list_has(type->targets, target->nodes->name))
        return NULL;
    return arena_printf(&edit->view.arena, "%s must lead to a %s, not to a %s", type->name,
                        type->targets.items[0], target->nodes->name);
}

void edit_validate(struct edit *edit, const struct version *version)
{
    const struct format *format = metamodel_format(edit->view.metamodel, version->prefix);
    const struct xml_fragment *fragment =
        version_is(version, VERSION_CURATED) && format && format->validator
            ? edit_fragment(edit, version)
            : NULL;
    struct error err;
    if (fragment && validator_check(format->validator, fragment, &err) != STATUS_OK)
        txn_fail(edit->view.txn, STATUS_INVALID, "with this link, %s would be invalid: %s",
                 version->original_id, err.message);
}

static bool link_records(struct edit *edit, const struct link_request *request,
                         const struct version *from, const struct version *to)
{
    const struct link_type *type = edit_link_type(edit, from, request->relation);
    if (!type)
        return false;
    /* Whoever may change a review may say what it is about; so may the editor of that record. */
    bool is_editor = actor_role(edit->actor, from->source) >= ROLE_EDITOR;
    if (!edit_needs(edit, type->is_annotation ? ROLE_REVIEWER : ROLE_EDITOR, from->source) ||
        ((type->is_annotation || type->cascades) && !(is_editor && request->removes) &&
         !edit_may_change(edit, to)))
        return false;
    if (request->removes) {
        if (!edit_remove_link(edit, from, type, to))
            txn_fail(edit->view.txn, STATUS_NOT_FOUND, "%s has no link %s to %s", from->original_id,
                     type->name, to->original_id);
        return true;
    }
    const char *objection = from->number == to->number ? "a record cannot link to itself"
                                                       : edit_link_objection(edit, type, to);
    if (objection)
        txn_fail(edit->view.txn, STATUS_INVALID, "%s", objection);
    bool is_changed = !objection && edit_add_link(edit, from, type, to);
    edit_validate(edit, from);
    return is_changed;
}

enum status curation_link(struct home *home, const struct actor *actor,
                          const struct link_request *request, cJSON *result, struct error *err)
{
    struct edit edit = edit_begin(home, actor);
    struct version from;
    struct version to;
    if (edit_find_live(&edit, request->from, 0, &from) &&
        (request->removes ? edit_find : edit_find_live)(&edit, request->to, 0, &to)) {
        bool is_changed = link_records(&edit, request, &from, &to);
        if (result && edit_current(&edit, local_name(&from, &edit.view.arena), &from)) {
            json_set_text(result, "id", served_id(&edit.view, &from));
            json_set_integer(result, "version", from.version);
            json_set_bool(result, "changed", is_changed);
        }
    }
    return edit_commit(&edit, err);
}
