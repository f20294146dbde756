/* The "table" of a definition: how a row of CSV becomes a record of this format. */
#include "metamodel/definition/compiler.h"

static void compile_columns(struct compiler *compiler, const cJSON *json)
{
    struct format *format = compiler->format;
    const char *uri = json_text(compiler_own_member(compiler, "namespaces"), json->string);
    if (!uri)
        compiler_fail(compiler, "the prefix '%s' is not in \"namespaces\"", json->string);
    struct name_list names = compiler_element_names(compiler, json, json->string);
    for (size_t i = 0; i < names.count; i++) {
        format->columns = arena_extend(compiler->arena, format->columns, format->column_count,
                                       sizeof *format->columns);
        format->columns[format->column_count++] =
            (struct table_column){names.items[i], json->string, uri};
    }
}

void compile_table(struct compiler *compiler, const cJSON *json)
{
    if (!cJSON_IsObject(json) || !compiler->format->roots.count)
        compiler_fail(compiler, "expected an object that lists element names under their prefixes, "
                                "in a format with a \"root\"");
    for (const cJSON *group = json->child; group && compiler->status == STATUS_OK;
         group = group->next)
        compile_columns(compiler, group);
}
