#include "base/file.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

enum status file_read(const char *path, size_t most, struct buffer *out, struct error *err)
{
    enum { STEP = 64 * 1024, MEBIBYTE = 1024 * 1024 };
    FILE *file = fopen(path, "rbe");
    if (!file)
        return error_set(err, errno == ENOENT ? STATUS_NOT_FOUND : STATUS_FAILED,
                         "cannot open %s: %s", path, strerror(errno));
    size_t total = 0;
    for (size_t got = STEP; got == STEP && total <= most; total += got) {
        got = fread(buffer_reserve(out, STEP), 1, STEP, file);
        out->length += got;
    }
    enum status status = STATUS_OK;
    if (ferror(file))
        status = error_set(err, STATUS_FAILED, "cannot read %s: %s", path, strerror(errno));
    else if (total > most)
        status =
            error_set(err, STATUS_INVALID, "%s is over the limit of %zu %s", path,
                      most % MEBIBYTE ? most : most / MEBIBYTE, most % MEBIBYTE ? "bytes" : "MiB");
    fclose(file);
    return status;
}

static bool write_all(int descriptor, struct span content)
{
    while (content.length) {
        ssize_t written = write(descriptor, content.data, content.length);
        if (written < 0 && errno != EINTR)
            return false;
        content = span_from(content, written < 0 ? 0 : (size_t)written);
    }
    return true;
}

void file_sync_entry(const char *path)
{
    char *copy = must_strdup(path);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    free(copy);
}

enum status file_replace(const char *path, struct span content, struct error *err)
{
    enum status status = STATUS_OK;
    struct buffer draft = {0};
    buffer_printf(&draft, "%s.XXXXXX", path);
    int descriptor = mkostemp(buffer_text(&draft), O_CLOEXEC);
    if (descriptor < 0 || !write_all(descriptor, content) || fsync(descriptor) != 0 ||
        rename(draft.data, path) != 0)
        status = error_set(err, STATUS_FAILED,
                           "cannot write %s: %s; check the folder's permissions and free space",
                           path, strerror(errno));
    if (descriptor >= 0) {
        close(descriptor);
        if (status == STATUS_OK)
            file_sync_entry(path);
        else
            unlink(draft.data);
    }
    buffer_free(&draft);
    return status;
}

/* Leaves the reason in errno if it is not. */
static bool is_folder(const char *path)
{
    struct stat info;
    errno = ENOTDIR;
    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

enum status folder_make(const char *path, struct error *err)
{
    int result = mkdir(path, 0700);
    if (result != 0 && errno == ENOENT && path[0]) {
        char *copy = must_strdup(path);
        const char *parent = dirname(copy);
        enum status status = text_equal(parent, path) ? STATUS_OK : folder_make(parent, err);
        free(copy);
        if (status != STATUS_OK)
            return status;
        result = mkdir(path, 0700);
    }
    if (result == 0)
        file_sync_entry(path);
    else if (errno != EEXIST || !is_folder(path))
        return error_set(err, STATUS_FAILED,
                         "cannot make the folder %s: %s; check the path and its permissions", path,
                         strerror(errno));
    return STATUS_OK;
}

char *path_join(const char *folder, const char *name)
{
    struct buffer path = {0};
    buffer_printf(&path, "%s/%s", folder, name);
    return buffer_take(&path);
}

uint64_t file_stamp(const char *path)
{
    struct stat facts;
    if (stat(path, &facts) != 0)
        return 0;
    uint64_t changed =
        (uint64_t)facts.st_ctim.tv_sec * 1000000000 + (uint64_t)facts.st_ctim.tv_nsec;
    return (changed * 31 + facts.st_ino) * 31 + (uint64_t)facts.st_size;
}
