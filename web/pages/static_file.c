#include "base/embedded.h"
#include "base/memory.h"
#include "web/pages/pages.h"

void answer_static_file(struct exchange *exchange)
{
    static const char *const types[][2] = {{".css", "text/css; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".svg", "image/svg+xml"}};
    const struct embedded_file *file =
        embedded_find(arena_printf(&exchange->arena, "web/static/%s", exchange->captured));
    if (!file) {
        exchange_say(exchange, 404, "There is nothing at this address.");
        return;
    }
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (text_equal(strrchr(file->path, '.'), types[i][0]))
            exchange->content_type = types[i][1];
    }
    buffer_add_span(&exchange->reply, file->content);
    exchange_add_header(exchange, "Cache-Control", "max-age=3600");
}
