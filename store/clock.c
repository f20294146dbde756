/* Keeps responseDate behind every commit that is stamped but not yet visible, across processes.
 *
 * A writer locks the byte of the clock file whose offset is the present second, and only then
 * reads the time for its stamp. A reader reads the time, and then looks for such a lock. Locks end
 * with their process. The file's content is the latest time that was handed out, which later
 * stamps never undercut, even if the system clock steps back. Byte 0 is locked by all who have
 * the store open. */
#include "base/pack.h"
#include "base/text/date.h"
#include "store/private.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static int64_t latest_handed_out(int clock_file)
{
    char bytes[sizeof(int64_t)];
    bool is_whole = pread(clock_file, bytes, sizeof bytes, 0) == (ssize_t)sizeof bytes;
    return is_whole ? (int64_t)unpack_fixed_at(bytes, sizeof bytes) : 0;
}

static bool lock_byte(int file, short type, int64_t offset)
{
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = offset, .l_len = 1};
    return fcntl(file, F_OFD_SETLK, &lock) == 0;
}

bool clock_claim(int clock_file, bool is_exclusive)
{
    return lock_byte(clock_file, is_exclusive ? F_WRLCK : F_RDLCK, 0) ||
           (errno != EAGAIN && errno != EACCES);
}

int64_t store_settled_time(struct store *store)
{
    int64_t latest = latest_handed_out(store->clock_file);
    int64_t settled = date_later(date_now(), latest);
    char bytes[sizeof settled];
    pack_fixed_at(bytes, (uint64_t)settled, sizeof bytes);
    /* A home that cannot be written has no writer to warn. */
    if (settled > latest && pwrite(store->clock_file, bytes, sizeof bytes, 0) < 0)
        errno = 0;
    while (settled > 1) {
        struct flock lock = {
            .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 1, .l_len = settled - 1};
        if (fcntl(store->clock_file, F_OFD_GETLK, &lock) != 0 || lock.l_type == F_UNLCK)
            break;
        settled = lock.l_start;
    }
    return settled;
}

int64_t txn_stamp(struct txn *txn)
{
    if (txn->stamp)
        return txn->stamp;
    int64_t locked = date_later(date_now(), 1);
    txn->stamp_lock = open(txn->store->clock_path, O_RDONLY | O_CLOEXEC);
    if (txn->stamp_lock < 0 || !lock_byte(txn->stamp_lock, F_RDLCK, locked))
        txn_fail(txn, STATUS_FAILED, "cannot lock %s: %s", txn->store->clock_path, strerror(errno));
    txn->stamp = date_later(date_later(date_now(), locked), latest_handed_out(txn->stamp_lock));
    struct row last;
    if (table_before(txn, TABLE_COMMITS, span_of(""), &last))
        txn->stamp =
            date_later(txn->stamp, (int64_t)unpack_fixed_at(last.key.data, last.key.length));
    return txn->stamp;
}
