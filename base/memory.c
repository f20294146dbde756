#include "base/memory.h"

#include <string.h>
#include <unistd.h>

void out_of_memory(void)
{
    static const char message[] =
        "garner: out of memory; what was committed is safe. Free memory or raise the limit "
        "(ulimit -v), then run the command again\n";
    ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
    (void)written;
    _exit(1);
}

void *must_have(void *memory)
{
    if (!memory)
        out_of_memory();
    return memory;
}

void *must_malloc(size_t size)
{
    return must_have(malloc(size ? size : 1));
}

void *must_calloc(size_t count, size_t size)
{
    return must_have(calloc(count ? count : 1, size ? size : 1));
}

void *must_realloc(void *memory, size_t size)
{
    return must_have(realloc(memory, size ? size : 1));
}

char *must_strdup(const char *text)
{
    return must_have(strdup(text));
}
