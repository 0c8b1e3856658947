/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mpeg/splicer.h"

#include "mpeg/held-packs.h"

#include <string.h>

#define USUAL_FRAME_TICKS 3600
/* Sound that has not come within this of the end of the picture never will. */
#define AUDIO_PATIENCE (2 * CX_PTS_HZ)
#define PES_RIGHTS 0x03
#define GOP_FLAGS_AT 7
#define GOP_CLOSED 0x40
#define GOP_BROKEN_LINK 0x20

struct CxSplicer {
  const CxSplicerClient *client;
  gpointer user_data;
  CxPackReader reader;
  gint64 shift;

  guint8 video_code; /* 0 until seen */
  gboolean video_open;
  gboolean link_broken; /* the GOP before the coming one was dropped */
  CxVideoScanner video;
  gboolean in_picture; /* one has begun since the last break */
  gint64 dts;          /* of the current picture */
  gint64 pts;

  guint8 audio_code;
  gboolean audio_open;
  gint64 audio_edge; /* when the picture last stopped or resumed, in the input's time */
  CxAudioScanner audio;

  /* Of the output so far. */
  gint64 last_scr;
  gint64 last_pts; /* the highest */
  gsize last_size;
  CxHeldPacks held;
  const guint8 *fed; /* the caller's bytes, while it is feeding them */
  gsize fed_size;

  /* The pack in hand. */
  gint64 scr;
  guint32 mux_rate;
  gboolean mpeg1;
  gsize lead_size; /* of a pack at the start of `bytes` that waits for the next one */
  gsize lead_headers_size;
  const guint8 *input;
  gsize input_size;
  gboolean copied; /* into `bytes`, to be edited */
  guint8 *bytes;
  GArray *parts;
  GArray *marks;
  GArray *frames;
};

/* What remains of one packet's payload. */
typedef struct {
  gsize from;
  gsize to;
  gint64 pts;
  gint64 dts;
} Keep;

gint64
cx_splicer_get_frame_ticks (const CxSplicer *self)
{
  return self->video.frame_ticks > 0 ? self->video.frame_ticks : USUAL_FRAME_TICKS;
}

gint64
cx_splicer_get_shift (const CxSplicer *self)
{
  return self->shift;
}

gboolean
cx_splicer_has_pulldown (const CxSplicer *self)
{
  return self->video.repeats_fields;
}

gboolean
cx_splicer_is_keeping (const CxSplicer *self)
{
  return self->video_open;
}

gboolean
cx_splicer_is_idle (const CxSplicer *self)
{
  return !self->video_open && !self->audio_open;
}

/* The writable twin of a place in the input. Most packs go through without being copied. */
static guint8 *
edit (CxSplicer *self, const guint8 *place)
{
  guint8 *copy = self->bytes + self->lead_size;

  if (!self->copied)
    memcpy (copy, self->input, self->input_size);
  self->copied = TRUE;
  return copy + (place - self->input);
}

static void
release_held (CxSplicer *self)
{
  cx_held_packs_release (&self->held, self->client, self->user_data);
}

/* `unit` is the packet whose times belong to this picture, or NULL. */
static void
begin_picture (CxSplicer *self, const CxPsUnit *unit)
{
  release_held (self);
  self->in_picture = TRUE;
  if (unit && unit->pts != CX_PTS_NONE) {
    self->pts = unit->pts;
    self->dts = unit->dts != CX_PTS_NONE ? unit->dts : unit->pts;
  } else if (self->dts != CX_PTS_NONE) {
    self->pts = self->dts = cx_pts_wrap (self->dts + cx_splicer_get_frame_ticks (self));
  } else {
    return;
  }
  self->client->picture (self->user_data, self->dts, self->pts);
}

/* When the GOP that begins with the current picture is first on screen. */
static gint64
gop_start (const CxSplicer *self)
{
  return self->dts + MIN (cx_pts_diff (self->pts, self->dts), cx_splicer_get_frame_ticks (self));
}

static void
decide_gop (
    CxSplicer *self, const guint8 *payload, const CxVideoMark *mark, gboolean first, Keep *keep)
{
  if (self->video_open) {
    if (self->client->keep_gop (self->user_data))
      return;
    /* Changing only the code works even where the rest of it has gone out already. */
    *edit (self, payload + mark->at + 3) = CX_CODE_SEQUENCE_END;
    keep->to = mark->at + CX_START_CODE_SIZE;
    if (first)
      keep->pts = keep->dts = CX_PTS_NONE;
    self->audio_open &= self->audio_code != 0;
  } else {
    if (self->audio_open || keep->to > 0 || !cx_mark_is_key (mark) ||
        !self->client->keep_gop (self->user_data))
      return;
    keep->from = mark->at;
    keep->to = G_MAXSIZE;
    if (!first)
      keep->pts = keep->dts = CX_PTS_NONE;
    self->link_broken = TRUE;
  }
  self->video_open = !self->video_open;
  self->audio_edge = gop_start (self);
}

static void
note_kept_mark (CxSplicer *self, const guint8 *payload, gsize size, const CxVideoMark *mark)
{
  const gint flags_at = mark->at + GOP_FLAGS_AT;

  if (mark->code == CX_CODE_GOP && self->link_broken && flags_at < (gint) size &&
      !(payload[flags_at] & GOP_CLOSED))
    *edit (self, payload + flags_at) |= GOP_BROKEN_LINK;
  if (mark->code == CX_CODE_PICTURE)
    self->link_broken = FALSE;
  if (mark->starts && self->pts != CX_PTS_NONE) {
    const gint64 pts = cx_pts_wrap (self->pts + self->shift);

    if (self->last_pts == CX_PTS_NONE || mark->code != CX_CODE_PICTURE ||
        cx_pts_diff (pts, self->last_pts) > 0)
      self->last_pts = pts;
  }
}

/* Of the picture header just before the mark of that number, in this pack or one that is held. */
static void
fill_in_type (CxSplicer *self, guint next_mark)
{
  GArray *marks = next_mark > 0 ? self->marks : self->held.marks;
  const guint count = next_mark > 0 ? next_mark : marks->len;

  if (count > 0 && g_array_index (marks, CxVideoMark, count - 1).type == '?')
    g_array_index (marks, CxVideoMark, count - 1).type = self->video.late_type;
}

/* Leaves only the marks that are kept, counted from what is kept. */
static Keep
judge_video (CxSplicer *self, const guint8 *payload, gsize size, const CxPsUnit *unit)
{
  Keep keep = { 0, self->video_open ? size : 0, unit->pts, unit->dts };
  const guint first_mark = self->marks->len;
  guint kept = first_mark;
  gboolean first = TRUE; /* no picture has begun in this packet yet */

  cx_video_scan (&self->video, payload, size, self->marks);
  if (self->video.late_type != 0)
    fill_in_type (self, first_mark);
  for (guint i = first_mark; i < self->marks->len; i++) {
    CxVideoMark mark = g_array_index (self->marks, CxVideoMark, i);

    if (mark.starts) {
      begin_picture (self, first && mark.at >= 0 ? unit : NULL);
      if (mark.code != CX_CODE_PICTURE && self->dts != CX_PTS_NONE)
        decide_gop (self, payload, &mark, first, &keep);
      mark.input_dts = self->dts;
      mark.pts = first && mark.at >= 0 && keep.pts != CX_PTS_NONE
          ? cx_pts_wrap (keep.pts + self->shift)
          : CX_PTS_NONE;
      first &= mark.at < 0;
    }
    if (self->video_open) {
      note_kept_mark (self, payload, size, &mark);
      mark.at -= (gint) keep.from;
      g_array_index (self->marks, CxVideoMark, kept++) = mark;
    }
  }
  if (kept < self->marks->len)
    g_array_set_size (self->marks, kept);
  keep.to = MIN (keep.to, size);
  return keep;
}

static Keep
judge_audio (CxSplicer *self, const guint8 *payload, gsize size, const CxPsUnit *unit)
{
  Keep keep = { 0, self->audio_open ? size : 0, unit->pts, unit->dts };

  g_array_set_size (self->frames, 0);
  cx_audio_scan (&self->audio, payload, size, unit->pts, self->frames);
  for (guint i = 0; i < self->frames->len && self->audio_open != self->video_open; i++) {
    const CxAudioFrame *frame = &g_array_index (self->frames, CxAudioFrame, i);

    if (frame->at < 0 ||
        (frame->pts != CX_PTS_NONE && cx_pts_diff (frame->pts, self->audio_edge) < 0))
      continue;
    if (self->audio_open) {
      keep.to = frame->at;
      if (i == 0)
        keep.pts = keep.dts = CX_PTS_NONE;
      self->audio_open = FALSE;
    } else if (unit->pts != CX_PTS_NONE) {
      keep = (Keep){ frame->at, size, frame->pts, CX_PTS_NONE };
      self->audio_open = TRUE;
    }
  }
  return keep;
}

/* Edits one packet in place. FALSE if nothing of it is left. */
static gboolean
splice_packet (CxSplicer *self, const guint8 *data, CxPsUnit unit)
{
  const guint8 *payload = data + unit.header_size;
  const gsize size = unit.size - unit.header_size;
  CxPackPart part = { .code = unit.code, .first_mark = self->marks->len };
  Keep keep = { 0, size, unit.pts, unit.dts };
  gboolean open = self->video_open;

  if (self->video_code == 0 && cx_code_is_video (unit.code))
    self->video_code = unit.code;
  if (self->audio_code == 0 && cx_code_is_audio (unit.code))
    self->audio_code = unit.code;
  if (unit.code == self->video_code) {
    keep = judge_video (self, payload, size, &unit);
    open = self->video_open || keep.to > 0;
  } else if (unit.code == self->audio_code) {
    keep = judge_audio (self, payload, size, &unit);
    open = self->audio_open || keep.to > 0;
  }

  if (!open) {
    if (unit.size >= CX_PES_PREFIX_SIZE)
      cx_ps_write_padding (edit (self, data), unit.size);
    return FALSE;
  }
  if (keep.to - keep.from < size || keep.pts != unit.pts)
    cx_pes_trim (edit (self, data), &unit, keep.from, keep.to, keep.pts, keep.dts);
  if (self->shift != 0)
    cx_ps_shift_times (edit (self, data), &unit, self->shift);

  if (unit.code == self->video_code || unit.code == self->audio_code) {
    part.rights = unit.mpeg1 ? 0 : data[CX_PES_PREFIX_SIZE] & PES_RIGHTS;
    part.header_size = unit.header_size;
    part.payload = data + unit.header_size; /* in the input, until release() knows better */
    part.size = unit.size - unit.header_size;
    part.pts = unit.pts;
    part.dts = unit.dts;
    part.mark_count = self->marks->len - part.first_mark;
    g_array_append_val (self->parts, part);
  }
  return TRUE;
}

static void
hand_out (CxSplicer *self, const guint8 *data, gsize size, gsize headers_size)
{
  const CxPack pack = {
    .data = data,
    .size = size,
    .headers_size = headers_size,
    .scr = cx_scr_wrap (self->scr + self->shift * CX_SCR_PER_PTS),
    .mux_rate = self->mux_rate,
    .parts = (const CxPackPart *) self->parts->data,
    .part_count = self->parts->len,
    .marks = (const CxVideoMark *) self->marks->data,
  };

  if (pack.part_count > 0)
    self->last_scr = pack.scr;
  if (!self->video_open || !self->in_picture || self->held.size > CX_MAX_HELD_SIZE) {
    release_held (self);
    self->client->pack (self->user_data, &pack);
    return;
  }
  cx_held_packs_add (&self->held, &pack);
  if ((guintptr) data - (guintptr) self->fed >= self->fed_size)
    cx_held_packs_own (&self->held);
}

static void
shift_pack_header (const CxSplicer *self, guint8 *data, gsize size)
{
  CxPsUnit unit;

  if (self->shift != 0 && cx_ps_parse (data, size, &unit) == CX_PARSE_OK &&
      unit.code == CX_CODE_PACK)
    cx_ps_shift_times (data, &unit, self->shift);
}

/* Hands out the waiting pack if its GOP is kept, and the input after it if that is. */
static void
release (CxSplicer *self, gboolean input_kept, gsize headers_size)
{
  const gsize lead = self->video_open ? self->lead_size : 0;
  const gsize size = input_kept ? self->input_size : 0;

  if (lead > 0 || (size > 0 && (self->copied || self->shift != 0))) {
    guint8 *pack = size > 0 ? edit (self, self->input) : self->bytes + lead;

    for (guint i = 0; i < self->parts->len; i++) {
      CxPackPart *part = &g_array_index (self->parts, CxPackPart, i);

      part->payload = pack + (part->payload - self->input);
    }
    shift_pack_header (self, pack - lead, lead);
    shift_pack_header (self, pack, size);
    hand_out (self, pack - lead, lead + size, lead > 0 ? self->lead_headers_size : headers_size);
  } else if (size > 0) {
    hand_out (self, self->input, size, headers_size);
  }
  self->lead_size = 0;
}

static void
begin_pack (CxSplicer *self)
{
  g_array_set_size (self->parts, 0);
  g_array_set_size (self->marks, 0);
}

static void
splice_pack (gpointer user_data, const guint8 *data, gsize size)
{
  CxSplicer *self = user_data;
  gboolean kept = self->video_open;
  gboolean has_system_header = FALSE;
  gboolean has_content = FALSE;
  gsize headers_size = 0;
  CxPsUnit unit;

  begin_pack (self);
  self->input = data;
  self->input_size = size;
  self->copied = FALSE;
  for (gsize at = 0; cx_ps_next_unit (data, size, &at, &unit); at += unit.size) {
    if (unit.code == CX_CODE_PACK && at == 0) {
      self->scr = unit.scr;
      self->mux_rate = unit.mux_rate;
      self->mpeg1 = unit.mpeg1;
      headers_size = unit.size;
    } else if (unit.code == CX_CODE_SYSTEM_HEADER && at == headers_size) {
      headers_size += unit.size;
      has_system_header = TRUE;
    } else if (unit.code > CX_CODE_PACK && unit.code != CX_CODE_PRIVATE_2) {
      has_content = TRUE;
      kept |= splice_packet (self, data + at, unit);
    }
  }
  if (!self->video_open &&
      ABS (cx_pts_diff (self->scr / CX_SCR_PER_PTS, self->audio_edge)) > AUDIO_PATIENCE)
    self->audio_open = FALSE;

  /* A DVD's navigation pack shares the fate of the GOP after it. */
  if (has_system_header && !has_content && size <= CX_MAX_LEAD_SIZE) {
    release (self, FALSE, 0);
    memcpy (self->bytes, data, size);
    self->lead_size = size;
    self->lead_headers_size = headers_size;
    return;
  }
  if (self->parts->len > 0)
    self->last_size = size;
  release (self, kept, headers_size);
}

/* A frame that stops short would make a decoder lose the next one too. */
static void
complete_audio_frame (CxSplicer *self)
{
  const gsize missing = self->audio.remaining;
  const gsize pack_header_size = self->mpeg1
      ? cx_ps_write_mpeg1_pack_header (self->bytes, self->last_scr + 1, self->mux_rate)
      : cx_ps_write_pack_header (self->bytes, self->last_scr + 1, self->mux_rate);
  guint8 *packet = self->bytes + pack_header_size;
  const gsize header_size = self->mpeg1
      ? cx_pes_write_mpeg1_header (packet, self->audio_code, missing)
      : cx_pes_write_header (packet, self->audio_code, missing, CX_PTS_NONE, CX_PTS_NONE);
  gsize size = pack_header_size + header_size;
  const CxPackPart part = {
    .code = self->audio_code,
    .header_size = header_size,
    .payload = memset (self->bytes + size, 0, missing),
    .size = missing,
    .pts = CX_PTS_NONE,
    .dts = CX_PTS_NONE,
  };
  size += missing;
  if (self->last_size >= size + CX_PES_PREFIX_SIZE && self->last_size <= CX_PES_MAX_SIZE)
    size += cx_ps_write_padding (self->bytes + size, self->last_size - size);

  begin_pack (self);
  g_array_append_val (self->parts, part);
  hand_out (self, self->bytes, size, pack_header_size);
}

void
cx_splicer_abandon (CxSplicer *self)
{
  cx_pack_reader_flush (&self->reader, TRUE);
  self->lead_size = 0;
  if (self->audio_open && self->audio.remaining > 0)
    complete_audio_frame (self);
  release_held (self);
  self->video_open = self->audio_open = self->in_picture = FALSE;
  self->video = (CxVideoScanner){ .frame_ticks = self->video.frame_ticks };
  self->audio = (CxAudioScanner){ 0 };
  self->dts = self->pts = CX_PTS_NONE;
}

void
cx_splicer_break (CxSplicer *self)
{
  cx_pack_reader_flush (&self->reader, TRUE);
  cx_held_packs_drop_picture (&self->held);
  cx_splicer_abandon (self);
}

void
cx_splicer_join (CxSplicer *self, gint64 gap)
{
  if (self->last_pts == CX_PTS_NONE)
    return;

  const gint64 frame = cx_splicer_get_frame_ticks (self);
  const gint64 seamless = self->last_pts + frame - gop_start (self);
  const gint64 for_scr =
      cx_pts_diff (self->last_scr / CX_SCR_PER_PTS + 1, self->scr / CX_SCR_PER_PTS + seamless);
  const gint64 for_dts = cx_pts_diff (self->last_pts + 1, self->dts + seamless);
  const gint64 least = MAX (MAX (for_scr, for_dts), 0);
  const gint64 frames = MAX ((least + frame - 1) / frame, (gap + frame / 2) / frame);

  self->shift = cx_pts_wrap (seamless + frames * frame);
}

void
cx_splicer_feed (CxSplicer *self, const guint8 *data, gsize size)
{
  self->fed = data;
  self->fed_size = size;
  cx_pack_reader_feed (&self->reader, data, size);
  cx_held_packs_own (&self->held);
  self->fed_size = 0;
}

void
cx_splicer_end (CxSplicer *self)
{
  cx_pack_reader_flush (&self->reader, FALSE);
  begin_pack (self);
  release (self, FALSE, 0);
  release_held (self);
}

CxSplicer *
cx_splicer_new (const CxSplicerClient *client, gpointer user_data)
{
  CxSplicer *self = g_new0 (CxSplicer, 1);

  self->client = client;
  self->user_data = user_data;
  cx_pack_reader_init (&self->reader, splice_pack, self);
  cx_held_packs_init (&self->held);
  self->video_open = self->audio_open = TRUE;
  self->dts = self->pts = self->last_pts = CX_PTS_NONE;
  self->bytes = g_malloc (CX_MAX_LEAD_SIZE + CX_MAX_PACK_SIZE);
  self->parts = g_array_new (FALSE, FALSE, sizeof (CxPackPart));
  self->marks = g_array_new (FALSE, FALSE, sizeof (CxVideoMark));
  self->frames = g_array_new (FALSE, FALSE, sizeof (CxAudioFrame));
  return self;
}

void
cx_splicer_free (CxSplicer *self)
{
  cx_pack_reader_clear (&self->reader);
  cx_held_packs_clear (&self->held);
  g_free (self->bytes);
  g_array_unref (self->parts);
  g_array_unref (self->marks);
  g_array_unref (self->frames);
  g_free (self);
}
