#include "ops/verify.h"

const char *fixity_name(Fixity fixity)
{
    static const char *const names[FIXITY_COUNT] = {"ok",      "moved",   "new",       "unknown",
                                                    "changed", "missing", "unreadable"};
    return names[fixity];
}

bool verify_announce(Verify *verify, const Verified *verified)
{
    verify->totals[verified->fixity]++;
    return verify->deliver(verify->context, verified);
}

bool verify_could_not_read(const Image *image)
{
    return image->error && !image->not_an_image && !image->sha256;
}

bool verify_run_batch(const Verify *verify, Batch *batch, bool *complete, Error *error)
{
    batch->paths = verify->paths;
    batch->examine = verify->examine;
    batch->examine.depth = DEPTH_FINDINGS;
    batch->progress = verify->progress;
    const BatchEnd end = batch_run(batch);
    *complete = end == BATCH_COMPLETE;
    return end != BATCH_NO_MEMORY || FAIL(error, "there is not enough memory to go on");
}
