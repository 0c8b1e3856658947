/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file may be any bytes at all, so that damaged streams can be replayed. It is not parsed: only
 * a pack header at each end of a chunk is looked at, which keeps this nearly as cheap as reading.
 */
#include "virtual/encoder/replay.h"

#include "virtual/encoder/params.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define PACK_HEADER_SIZE 12
#define CODE_PACK 0xBA
#define CODE_GOP 0xB8
#define NO_SCR (-1)
/* A longer step between clock references is a new beginning. */
#define LONGEST_STEP (2 * VC_PTS_HZ)
#define DEFAULT_DURATION (40 * CX_MSEC)

struct VcReplay {
  FILE *file;
  gint64 position;
  gint64 scr; /* up to which the time has been accounted for */
};

VcReplay *
vc_replay_open (const gchar *path, GError **error)
{
  struct stat status;
  VcReplay *self;
  FILE *file;

  if (stat (path, &status) == 0 && !S_ISREG (status.st_mode)) {
    g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
        "The virtual card cannot replay \"%s\", which is not a plain file. Give an MPEG file.",
        path);
    return NULL;
  }
  file = vc_option_open ("replay", path, "rb", error);
  if (!file)
    return NULL;
  self = g_new0 (VcReplay, 1);
  self->file = file;
  self->scr = NO_SCR;
  return self;
}

void
vc_replay_free (VcReplay *self)
{
  fclose (self->file);
  g_free (self);
}

static gint64
read_scr (const guint8 *pack)
{
  guint64 bits;

  if (pack[0] != 0 || pack[1] != 0 || pack[2] != 1)
    return NO_SCR;
  memcpy (&bits, pack + 4, sizeof bits);
  bits = GUINT64_FROM_BE (bits);
  if ((pack[4] & 0xF0) == 0x20)
    bits <<= 2;
  else if ((pack[4] & 0xC0) != 0x40)
    return NO_SCR;
  if (!(bits >> 58 & bits >> 42 & bits >> 26 & 1))
    return NO_SCR;
  return (gint64) ((bits >> 59 & 7) << 30 | (bits >> 43 & 0x7FFF) << 15 | (bits >> 27 & 0x7FFF));
}

typedef void *(*Search) (const void *data, int byte, size_t size);

/* The first (memchr) or last (memrchr) whole pack header between the two, or NULL. */
static const guint8 *
find_pack (const guint8 *from, const guint8 *to, Search search)
{
  while (to - from >= PACK_HEADER_SIZE) {
    const guint8 *code = search (from + 3, CODE_PACK, to - from - PACK_HEADER_SIZE + 1);

    if (!code || read_scr (code - 3) != NO_SCR)
      return code ? code - 3 : NULL;
    if (search == memchr)
      from = code - 2;
    else
      to = code - 4 + PACK_HEADER_SIZE;
  }
  return NULL;
}

static gint64
get_ticks (const VcReplay *self, const guint8 *pack)
{
  return (read_scr (pack) - self->scr) & VC_PTS_MASK;
}

/* Shortens the chunk to about `step`, and returns its duration. */
static gint64
cut (VcReplay *self, VcChunk *chunk, gint64 step)
{
  const guint8 *end = chunk->data + chunk->size;
  const guint8 *pack = find_pack (chunk->data, end, memrchr);
  gint64 limit = step * VC_PTS_HZ / CX_SECOND;
  gint64 ticks;

  if (!pack)
    return DEFAULT_DURATION;
  if (self->scr == NO_SCR)
    self->scr = read_scr (find_pack (chunk->data, end, memchr));
  if (get_ticks (self, pack) > limit) {
    const guint8 *next = find_pack (chunk->data + 4, end, memchr);

    while (next && get_ticks (self, next) < limit)
      next = find_pack (next + 4, end, memchr);
    if (next) {
      pack = next;
      chunk->size = (next - chunk->data) & ~3U;
    }
  }
  ticks = get_ticks (self, pack);
  self->scr = read_scr (pack);
  return ticks > LONGEST_STEP ? DEFAULT_DURATION : ticks * CX_SECOND / VC_PTS_HZ;
}

static void
cut_before_gop (VcChunk *chunk)
{
  static const guint8 start[] = { 0, 0, 1, CODE_GOP };
  const guint8 *gop = memmem (chunk->data, chunk->size, start, sizeof start);
  const guint8 *pack = gop ? find_pack (chunk->data, gop, memrchr) : NULL;

  if (gop)
    chunk->size = pack ? (pack - chunk->data) & ~3U : 0;
}

VcChunk *
vc_replay_read (VcReplay *self, gint64 step, gboolean stopping, gint64 *duration)
{
  g_autofree VcChunk *chunk = vc_chunk_new (VC_STREAM_MPEG, VC_MAX_MPEG_CHUNK, 0);
  gssize size = pread (fileno (self->file), chunk->data, chunk->size, self->position);

  if (size < 0)
    g_message ("The virtual card could not read its replay file: %s.", g_strerror (errno));
  if (size <= 0)
    return NULL;
  /* The card moves whole words. */
  chunk->size = (size + 3) & ~3U;
  memset (chunk->data + size, 0, chunk->size - size);
  if (stopping)
    cut_before_gop (chunk);
  if (chunk->size == 0)
    return NULL;
  *duration = cut (self, chunk, step);
  self->position += chunk->size;
  return g_steal_pointer (&chunk);
}
