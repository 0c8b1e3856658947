/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the card's MPEG bytes to packets: decides which GOPs to keep, writes them as a program or
 * transport stream, embeds VBI, and gives each packet its time and its part of the index. */
#include "capture/capture-private.h"
#include "capture/holes.h"
#include "mpeg/ts-writer.h"
#include "vbi/ivtv-packet.h"

#include <string.h>

/* Sound before the first picture waits for it, so that the stream starts with a key packet. */
#define MAX_LEAD_IN (64 << 10)

/* Frames of VBI that may wait for their pictures. */
#define MAX_WAITING_VBI 512

typedef struct {
  gint64 pts;
  gint64 host_time;
  guint count;
  Cx2341xVbiLine lines[];
} VbiFrame;

struct CxRecorder {
  Cx2341xCapture *capture;
  CxSplicer *splicer;
  CxTsWriter *ts; /* NULL for a program stream */
  gint stream_type;
  GBytes *stream_header;
  gint64 arrival;

  /* Of the input. */
  gint64 dts;
  gint64 time;
  gint64 highest_pts;
  gint64 vbi_from;     /* lines before this belong to no picture that is kept */
  gint64 gop_vbi_from; /* the same, should the output resume with the current picture */
  gint64 recorded;     /* ticks */
  gint64 kept_time;    /* of the last picture kept */
  CxHoleFinder holes;
  gboolean needs_join;
  gboolean overflowed; /* which is why the output is stopping */

  /* Of the output. */
  CxPacket *packet; /* being filled */
  gboolean leading_in;
  guint64 offset;
  Cx2341xIndexEntry picture;
  GQueue vbi;
};

static gint64
frame_duration (const CxRecorder *self)
{
  return cx_pts_to_ns (cx_splicer_get_frame_ticks (self->splicer));
}

/* Packets ****************************************************************************************/

static void
publish (CxRecorder *self)
{
  if (!self->packet || self->packet->public.size == 0)
    return;
  if (self->stream_header)
    self->packet->public.stream_header = g_bytes_ref (self->stream_header);
  cx_capture_push (self->capture, g_steal_pointer (&self->packet), self->arrival);
}

static void
publish_all (CxRecorder *self)
{
  if (self->ts)
    cx_ts_writer_flush (self->ts);
  publish (self);
}

static CxPacket *
open_packet (CxRecorder *self)
{
  if (!self->packet) {
    /* Whatever is appended first is sure to fit. */
    self->packet = cx_packet_new (
        self->capture->pool, CX_MAX_LEAD_SIZE + CX_MAX_PACK_SIZE, self->capture->hub->settings);
    self->packet->public.time = self->leading_in ? self->time : self->capture->last_time;
  }
  return self->packet;
}

static guint8 *
append (gpointer user_data, gsize size)
{
  CxRecorder *self = user_data;
  guint8 *bytes = cx_packet_grow (open_packet (self), size);

  if (!bytes) {
    publish (self);
    bytes = cx_packet_grow (open_packet (self), size);
  }
  self->offset += size;
  return bytes;
}

static void
begin_key_packet (CxRecorder *self)
{
  if (!self->leading_in)
    publish (self);
  open_packet (self)->public.key = TRUE;
}

static void
index_mark (CxRecorder *self, const CxVideoMark *mark, guint64 offset)
{
  Cx2341xCapture *capture = self->capture;
  CxPacket *packet = open_packet (self);

  if (mark->starts) {
    if (mark->input_dts != CX_PTS_NONE) {
      self->kept_time = cx_capture_scale_time (
          capture, cx_stream_clock_convert (&capture->feed->clock, mark->input_dts));
    }
    if (packet->public.duration == 0)
      packet->public.time = self->kept_time;
    packet->public.duration =
        MAX (self->kept_time - packet->public.time, 0) + frame_duration (self);
    self->picture = (Cx2341xIndexEntry){ .offset = offset, .pts = mark->pts };
    self->leading_in = FALSE;
  }
  if (mark->code == CX_CODE_PICTURE) {
    self->picture.type = mark->type;
    cx_packet_add_index_entry (packet, &self->picture);
    capture->stats[CX2341X_STAT_FRAMES]++;
  }
}

/* The two containers *****************************************************************************/

static void
on_ts_mark (gpointer user_data, const CxVideoMark *mark)
{
  CxRecorder *self = user_data;

  if (cx_mark_is_key (mark))
    begin_key_packet (self);
  index_mark (self, mark, self->offset);
}

static void
embed_vbi (CxRecorder *self, const CxPack *pack)
{
  const CxStreamClock *clock = &self->capture->feed->clock;
  guint8 bytes[CX_VBI_MAX_PACK_SIZE];

  for (const VbiFrame *frame; (frame = g_queue_peek_head (&self->vbi)) != NULL;) {
    const gint64 pts = frame->pts != CX_NO_PTS ? frame->pts
                                               : self->dts +
            cx_pts_from_ns (frame->host_time - cx_stream_clock_convert (clock, self->dts));
    const gint64 ahead = cx_pts_diff (pts, self->highest_pts);

    if (ahead > 0 && ahead < CX_LONGEST_STEP)
      break;
    if (ABS (ahead) < CX_LONGEST_STEP && cx_pts_diff (pts, self->vbi_from) >= 0) {
      const gsize size = cx_vbi_write_pack (frame->lines, frame->count, pack->scr + 1,
          pack->mux_rate, pts + cx_splicer_get_shift (self->splicer), bytes);

      memcpy (append (self, size), bytes, size);
      self->vbi_from = pts;
    }
    g_free (g_queue_pop_head (&self->vbi));
  }
}

static void
write_ps (CxRecorder *self, const CxPack *pack)
{
  const guint mark_count = cx_pack_count_marks (pack);
  const guint64 offset = self->offset;

  if (!self->stream_header && pack->headers_size > 0) {
    self->stream_header = g_bytes_new (pack->data, pack->headers_size);
    open_packet (self)->public.changed = TRUE;
  }
  for (guint i = 0; i < mark_count; i++) {
    if (cx_mark_is_key (&pack->marks[i]))
      begin_key_packet (self);
  }
  memcpy (append (self, pack->size), pack->data, pack->size);
  for (guint i = 0; i < mark_count; i++)
    index_mark (self, &pack->marks[i], offset);
  if (self->dts != CX_PTS_NONE && cx_splicer_is_keeping (self->splicer))
    embed_vbi (self, pack);
}

static void
on_pack (gpointer user_data, const CxPack *pack)
{
  CxRecorder *self = user_data;

  if (self->ts)
    cx_ts_writer_write (self->ts, pack);
  else
    write_ps (self, pack);
}

/* Which GOPs to keep *****************************************************************************/

static void
report_hole (CxRecorder *self, gint64 ticks)
{
  publish_all (self);
  cx_capture_open_gap (self->capture, CX2341X_GAP_LOSS);
  self->capture->least_lost += cx_pts_to_ns (ticks);
}

static void
on_picture (gpointer user_data, gint64 dts, gint64 pts)
{
  CxRecorder *self = user_data;
  Cx2341xCapture *capture = self->capture;
  const gint64 frame = cx_splicer_get_frame_ticks (self->splicer);
  const gint64 step = cx_pts_diff (dts, self->dts);
  const gboolean follows = self->dts != CX_PTS_NONE && step > -frame && step <= CX_LONGEST_STEP;
  const gboolean keeping = self->dts != CX_PTS_NONE && cx_splicer_is_keeping (self->splicer);

  if (keeping)
    self->recorded += follows ? step : frame;
  if (!keeping || !follows || cx_capture_is_near_pause (capture, self->arrival))
    cx_holes_excuse (&self->holes);
  else if (cx_holes_add_picture (&self->holes, capture->hub->settings, step, frame))
    report_hole (self, 0);
  /* Lines that are timed by their arrival may be a little early. */
  self->gop_vbi_from = dts + MIN (cx_pts_diff (pts, dts), frame) - frame / 2;
  if (!follows)
    self->vbi_from = self->gop_vbi_from;
  if (!follows || cx_pts_diff (pts, self->highest_pts) > 0)
    self->highest_pts = pts;
  self->dts = dts;
  self->time = cx_capture_scale_time (capture,
      cx_stream_clock_observe (
          &capture->feed->clock, &capture->hub->clock, dts, pts + frame, self->arrival));
}

static gsize
waiting_bytes (const CxRecorder *self)
{
  return self->capture->stats[CX2341X_STAT_WAITING_BYTES] +
      (self->packet ? self->packet->public.size : 0);
}

static gboolean
should_go_on (CxRecorder *self)
{
  Cx2341xCapture *capture = self->capture;

  if (capture->max_duration > 0 && cx_pts_to_ns (self->recorded) >= capture->max_duration)
    capture->finishing = TRUE;
  /* Even the shortest recording gets one GOP. */
  if (self->recorded == 0 && self->leading_in)
    return TRUE;
  if (capture->finishing || capture->hub->cutting)
    return FALSE;
  if (capture->paused_at != 0 && !cx_hub_is_halted (capture->hub)) {
    self->needs_join = TRUE;
    return FALSE;
  }
  if (!capture->hub->clock.free_running && waiting_bytes (self) > capture->buffer_size) {
    self->overflowed = TRUE;
    return FALSE;
  }
  return TRUE;
}

/* Once the last of what was kept has been written. */
static void
close_output (CxRecorder *self)
{
  publish_all (self);
  if (self->overflowed)
    cx_capture_open_gap (self->capture, CX2341X_GAP_OVERFLOW);
  self->overflowed = FALSE;
}

static gboolean
should_resume (CxRecorder *self)
{
  Cx2341xCapture *capture = self->capture;

  if (capture->finishing || capture->hub->cutting)
    return FALSE;
  close_output (self);
  if (capture->paused_at != 0) {
    self->needs_join = TRUE;
    return FALSE;
  }
  /* Resuming at the very limit would drop every other GOP. */
  if (!capture->hub->clock.free_running && waiting_bytes (self) > capture->buffer_size / 4 * 3 &&
      (capture->gap == CX2341X_GAP_OVERFLOW || waiting_bytes (self) > capture->buffer_size)) {
    if (capture->gap != CX2341X_GAP_OVERFLOW)
      cx_capture_open_gap (capture, CX2341X_GAP_OVERFLOW);
    return FALSE;
  }

  if (self->needs_join) {
    cx_splicer_join (
        self->splicer, cx_pts_from_ns (self->time - self->kept_time - frame_duration (self)));
  }
  self->needs_join = FALSE;
  self->leading_in = TRUE;
  self->vbi_from = self->gop_vbi_from;
  return TRUE;
}

static gboolean
on_gop (gpointer user_data)
{
  CxRecorder *self = user_data;
  const gint64 missing = cx_holes_end_gop (
      &self->holes, self->capture->hub->settings, cx_splicer_get_frame_ticks (self->splicer));

  /* A film's pictures take longer, which is not a loss. */
  if (missing > 0 && !cx_splicer_has_pulldown (self->splicer))
    report_hole (self, missing);
  return cx_splicer_is_keeping (self->splicer) ? should_go_on (self) : should_resume (self);
}

/* From the hub ***********************************************************************************/

static void
end_cleanly (CxRecorder *self)
{
  static const guint8 end_code[] = { 0, 0, 1, CX_CODE_PROGRAM_END };

  /* Disc formats stay a whole number of sectors. */
  if (self->packet &&
      (self->stream_type == CX2341X_STREAM_TYPE_PS ||
          self->stream_type == CX2341X_STREAM_TYPE_MPEG1))
    memcpy (append (self, sizeof end_code), end_code, sizeof end_code);
  cx_capture_end (self->capture, NULL);
}

static gboolean
should_hold_packet (const CxRecorder *self)
{
  if (self->leading_in)
    return self->packet && self->packet->public.size < MAX_LEAD_IN;
  if (self->capture->finishing && !cx_splicer_is_keeping (self->splicer))
    return TRUE;
  return cx_hub_works_in_batches (self->capture->hub);
}

void
cx_recorder_feed (CxRecorder *self, const guint8 *data, gsize size, gint64 arrival)
{
  Cx2341xCapture *capture = self->capture;

  self->arrival = arrival;
  cx_splicer_feed (self->splicer, data, size);
  if (!capture->hub->clock.free_running && cx_splicer_is_keeping (self->splicer) &&
      waiting_bytes (self) > (guint64) capture->buffer_size + CX_GOP_ALLOWANCE) {
    self->overflowed = TRUE;
    cx_splicer_break (self->splicer);
  }

  if (!cx_splicer_is_idle (self->splicer)) {
    if (!should_hold_packet (self))
      publish (self);
  } else if (capture->finishing) {
    end_cleanly (self);
  } else {
    close_output (self);
    g_cond_broadcast (&capture->hub->changed);
  }
}

void
cx_recorder_add_vbi (
    CxRecorder *self, const Cx2341xVbiLine *lines, guint count, gint64 pts, gint64 host_time)
{
  VbiFrame *frame = g_malloc (sizeof *frame + count * sizeof *lines);

  *frame = (VbiFrame){ pts, host_time, count };
  if (count > 0)
    memcpy (frame->lines, lines, count * sizeof *lines);
  g_queue_push_tail (&self->vbi, frame);
  if (self->vbi.length > MAX_WAITING_VBI)
    g_free (g_queue_pop_head (&self->vbi));
}

void
cx_recorder_drop_vbi (CxRecorder *self)
{
  g_queue_clear_full (&self->vbi, g_free);
}

void
cx_recorder_break (CxRecorder *self, gboolean restarted)
{
  cx_splicer_break (self->splicer);
  close_output (self);
  self->needs_join |= restarted;
  self->dts = CX_PTS_NONE;
}

void
cx_recorder_end (CxRecorder *self, gboolean complete)
{
  if (complete)
    cx_splicer_end (self->splicer);
  else
    cx_splicer_abandon (self->splicer);
  close_output (self);
}

gboolean
cx_recorder_is_keeping (const CxRecorder *self)
{
  return cx_splicer_is_keeping (self->splicer);
}

gboolean
cx_recorder_is_idle (const CxRecorder *self)
{
  return cx_splicer_is_idle (self->splicer);
}

void
cx_recorder_begin (CxRecorder *self)
{
  static const CxTsOutput output = { append, on_ts_mark };
  const gint *values = self->capture->hub->settings->values;
  const CxTsProgram program = {
    .video_pid = values[CX2341X_SETTING_VIDEO_PID],
    .audio_pid = values[CX2341X_SETTING_AUDIO_PID],
    .pcr_pid = values[CX2341X_SETTING_PCR_PID],
    .pmt_pid = values[CX2341X_SETTING_PMT_PID],
    .program_number = values[CX2341X_SETTING_PROGRAM_NUMBER],
  };

  if (self->ts || self->stream_type != values[CX2341X_SETTING_STREAM_TYPE])
    g_clear_pointer (&self->stream_header, g_bytes_unref);
  self->stream_type = values[CX2341X_SETTING_STREAM_TYPE];
  self->time = self->kept_time = MAX (self->kept_time, self->capture->last_time);
  if (self->stream_type != CX2341X_STREAM_TYPE_TS) {
    g_clear_pointer (&self->ts, cx_ts_writer_free);
    return;
  }
  if (self->ts)
    cx_ts_writer_set_program (self->ts, &program);
  else
    self->ts = cx_ts_writer_new (&program, &output, self);
  self->stream_header = cx_ts_writer_get_tables (self->ts);
}

CxRecorder *
cx_recorder_new (Cx2341xCapture *capture)
{
  static const CxSplicerClient client = { on_picture, on_gop, on_pack };
  CxRecorder *self = g_new0 (CxRecorder, 1);

  self->capture = capture;
  self->splicer = cx_splicer_new (&client, self);
  self->dts = CX_PTS_NONE;
  self->leading_in = TRUE;
  return self;
}

void
cx_recorder_free (CxRecorder *self)
{
  cx_recorder_drop_vbi (self);
  if (self->packet)
    cx2341x_packet_free (&self->packet->public);
  g_clear_pointer (&self->stream_header, g_bytes_unref);
  g_clear_pointer (&self->ts, cx_ts_writer_free);
  cx_splicer_free (self->splicer);
  g_free (self);
}
