/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/timeline.h"

#include <string.h>

#define MILLISECOND G_GINT64_CONSTANT (1000000)

/* A timestamp further than this beyond all before it is a jump, not a pause. */
#define LONGEST_GAP (1000 * MILLISECOND)
/* How far sound may start before the first picture. */
#define AUDIO_LEAD (50 * MILLISECOND)
/* Sound that fits nowhere waits this long for the picture to jump as well. */
#define PATIENCE_FRAMES 25
#define MAX_WAITING_PACKETS 256
#define MAX_B_FRAMES 32
/* Stuffing that may come before the first header of a stream that was not cut. */
#define MAX_LEADING_ZEROS 16

struct CxTimeline {
  CxTimelineReport report;
  CxVideoParser *parser;
  GQueue frames;
  guint64 frame_count;
  gint64 entry_pts;
  gboolean at_entry;

  /* Since the start or the last jump. */
  gboolean has_key;
  gboolean drop_leading; /* B frames refer to a picture that is not there */
  gboolean locked;       /* timestamps are tied to the time scale: */
  gint64 base_time;
  gint64 base_pts;
  gint64 ticks;  /* from base_pts to the latest frame's timestamp, across wraps */
  gint64 newest; /* the latest time that a frame's own timestamp gave */

  /* An I or P frame is shown after the B frames that follow it. */
  gint64 cursor;    /* the time of the next frame to be shown */
  CxFrame *untimed; /* such a frame, if its time depends on theirs */
  gint64 held_end;  /* else the end of its time, or CX_NO_TIME */
  guint b_frames;   /* since then */

  GQueue waiting; /* of CxSidePacket */
  GQueue ready;
  gboolean audio_kept; /* the last packet was, so that one without a timestamp can follow it */
};

static gint64
map_pts (const CxTimeline *self, gint64 pts)
{
  return self->base_time +
      cx_pts_to_ns (self->ticks + cx_pts_diff (pts, self->base_pts + self->ticks));
}

static void
lock (CxTimeline *self, gint64 pts, gint64 time)
{
  self->locked = TRUE;
  self->base_pts = pts;
  self->base_time = self->newest = time;
  self->ticks = 0;
}

static void
set_time (CxTimeline *self, CxFrame *frame, gint64 time)
{
  frame->time = time;
  self->report.video_end = MAX (self->report.video_end, time + frame->duration);
  if (!self->locked && frame->pts != CX_PTS_NONE)
    lock (self, frame->pts, time);
  else if (self->locked && frame->pts == CX_PTS_NONE)
    frame->pts = cx_pts_wrap (self->base_pts + cx_pts_from_ns (time - self->base_time));
}

static void
show_held_frame (CxTimeline *self)
{
  if (self->untimed) {
    set_time (self, self->untimed, self->cursor);
    self->cursor += self->untimed->duration;
  } else if (self->held_end != CX_NO_TIME) {
    self->cursor = self->held_end;
  }
  self->untimed = NULL;
  self->held_end = CX_NO_TIME;
  self->b_frames = 0;
}

static gboolean
is_beyond_gap (const CxTimeline *self, gint64 time)
{
  return time > MAX (self->report.video_end, self->report.audio_end) + LONGEST_GAP;
}

static gboolean
has_jumped (const CxTimeline *self, const CxFrame *frame)
{
  if (!self->locked || frame->pts == CX_PTS_NONE)
    return FALSE;

  const gint64 time = map_pts (self, frame->pts);
  const gint64 earliest =
      frame->type == CX_FRAME_B ? self->cursor - LONGEST_GAP / 2 : self->newest + MILLISECOND;

  return time < earliest || is_beyond_gap (self, time);
}

static void
break_off (CxTimeline *self)
{
  show_held_frame (self);
  self->cursor = self->report.video_end;
  self->has_key = self->locked = self->report.has_audio = FALSE;
  self->report.altered = TRUE;
}

static void
start_at_key (CxTimeline *self, CxFrame *frame)
{
  CxTimelineReport *report = &self->report;

  self->has_key = TRUE;
  self->drop_leading = self->at_entry || !frame->closed_gop;
  if (self->at_entry && frame->pts == CX_PTS_NONE)
    frame->pts = self->entry_pts;
  self->at_entry = FALSE;

  const guint leading = self->drop_leading ? 0 : MIN (frame->temporal_reference, MAX_B_FRAMES);

  if (frame->pts != CX_PTS_NONE)
    lock (self, frame->pts, self->cursor + leading * frame->sequence->frame_duration);
  if (!report->first_sequence) {
    report->first_sequence = cx_sequence_ref (frame->sequence);
    report->first_pts = self->base_pts - cx_pts_from_ns (self->base_time);
    report->altered |= !self->locked || frame->start > MAX_LEADING_ZEROS;
  }
}

static void
place_frame (CxTimeline *self, CxFrame *frame)
{
  gint64 time = CX_NO_TIME;

  if (self->locked && frame->pts != CX_PTS_NONE) {
    time = map_pts (self, frame->pts);
    self->ticks += cx_pts_diff (frame->pts, self->base_pts + self->ticks);
    self->newest = MAX (self->newest, time);
  }
  if (frame->type == CX_FRAME_B) {
    set_time (self, frame, time != CX_NO_TIME ? time : self->cursor);
    self->cursor = frame->time + frame->duration;
  } else if (time != CX_NO_TIME) {
    set_time (self, frame, time);
    self->held_end = time + frame->duration;
  } else {
    self->untimed = frame;
  }
}

static void
on_frame (CxFrame *frame, gpointer user_data)
{
  CxTimeline *self = user_data;

  g_queue_push_tail (&self->frames, frame);
  self->frame_count++;
  frame->dropped = TRUE;
  if (!frame->sequence || frame->sequence->refusal) {
    break_off (self);
    return;
  }
  if (frame->type == CX_FRAME_B && self->has_key && self->drop_leading)
    return;
  if (frame->type != CX_FRAME_B || ++self->b_frames > MAX_B_FRAMES)
    show_held_frame (self);
  if (has_jumped (self, frame))
    break_off (self);

  if (self->has_key) {
    self->drop_leading = FALSE;
  } else if (frame->type == CX_FRAME_I) {
    start_at_key (self, frame);
  } else {
    self->report.altered = TRUE;
    return;
  }
  frame->dropped = FALSE;
  place_frame (self, frame);
}

/* Returns FALSE to leave the packet waiting. */
static gboolean
judge_audio (CxTimeline *self, CxSidePacket *packet)
{
  CxTimelineReport *report = &self->report;

  if (packet->pts != CX_PTS_NONE) {
    packet->time = map_pts (self, packet->pts);
    self->audio_kept = packet->time > report->audio_time && !is_beyond_gap (self, packet->time);
    if (self->audio_kept) {
      report->audio_time = report->audio_end = packet->time;
    } else if (ABS (packet->time - report->audio_time) > LONGEST_GAP) {
      report->altered = TRUE;
      return self->frame_count >= packet->patience;
    }
  }
  if (!report->has_audio)
    report->has_audio = cx_audio_probe (packet->payload, packet->size, &report->audio);
  if (report->audio.foreign) {
    report->altered = TRUE;
    self->audio_kept = FALSE;
  } else if (self->audio_kept && report->audio.bit_rate > 0) {
    report->audio_end += (gint64) packet->size * 8000 * MILLISECOND / report->audio.bit_rate;
  }
  return TRUE;
}

/* Linux stamps VBI packets with a count of its own. Those belong to the frames beside them. */
static void
time_vbi (const CxTimeline *self, CxSidePacket *packet)
{
  packet->time = packet->pts != CX_PTS_NONE ? map_pts (self, packet->pts) : self->cursor;
  if (ABS (packet->time - self->cursor) > LONGEST_GAP)
    packet->time = self->cursor;
}

static void
judge_side_packets (CxTimeline *self)
{
  CxSidePacket *packet;

  while (self->locked && (packet = g_queue_peek_head (&self->waiting))) {
    if (packet->kind == CX_PACKET_VBI)
      time_vbi (self, packet);
    else if (!judge_audio (self, packet))
      break;
    g_queue_pop_head (&self->waiting);
    if (packet->kind == CX_PACKET_VBI || self->audio_kept)
      g_queue_push_tail (&self->ready, packet);
    else
      g_free (packet);
  }
  if (self->waiting.length > MAX_WAITING_PACKETS) {
    g_free (g_queue_pop_head (&self->waiting));
    self->audio_kept = FALSE;
  }
}

CxTimeline *
cx_timeline_new (const CxEntryPoint *entry)
{
  CxTimeline *self = g_new0 (CxTimeline, 1);

  self->parser = cx_video_parser_new (entry ? entry->sequence : NULL, on_frame, self);
  self->at_entry = self->report.altered = entry != NULL;
  self->entry_pts = entry ? entry->pts : CX_PTS_NONE;
  self->cursor = self->report.video_end = entry ? entry->time : 0;
  self->report.audio_time = self->report.audio_end = self->cursor - AUDIO_LEAD;
  self->held_end = CX_NO_TIME;
  return self;
}

void
cx_timeline_free (CxTimeline *self)
{
  cx_video_parser_free (self->parser);
  g_queue_clear_full (&self->frames, (GDestroyNotify) cx_frame_free);
  g_queue_clear_full (&self->waiting, g_free);
  g_queue_clear_full (&self->ready, g_free);
  g_clear_pointer (&self->report.first_sequence, cx_sequence_unref);
  g_free (self);
}

void
cx_timeline_take (CxTimeline *self, const CxPacket *packet)
{
  if (packet->kind == CX_PACKET_VIDEO) {
    cx_video_parser_push (self->parser, packet);

    const CxFrame *last = g_queue_peek_tail (&self->frames);

    if (last && last->ends_sequence)
      show_held_frame (self);
  } else if (packet->kind != CX_PACKET_OTHER && packet->size > 0) {
    CxSidePacket *copy = g_malloc (sizeof *copy + packet->size);

    *copy = (CxSidePacket){ packet->kind, CX_NO_TIME, packet->pts,
      self->frame_count + PATIENCE_FRAMES, packet->size };
    memcpy (copy->payload, packet->payload, packet->size);
    g_queue_push_tail (&self->waiting, copy);
  }
  judge_side_packets (self);
}

void
cx_timeline_finish (CxTimeline *self)
{
  cx_video_parser_finish (self->parser);
  show_held_frame (self);
  judge_side_packets (self);
}

CxFrame *
cx_timeline_pop_frame (CxTimeline *self)
{
  const CxFrame *frame = g_queue_peek_head (&self->frames);

  /* Dropped frames must not pile up behind one that waits for its time. */
  if (self->frames.length > 2 * MAX_B_FRAMES)
    show_held_frame (self);
  return frame && frame->data && frame != self->untimed ? g_queue_pop_head (&self->frames) : NULL;
}

CxSidePacket *
cx_timeline_pop_side_packet (CxTimeline *self)
{
  return g_queue_pop_head (&self->ready);
}

gboolean
cx_timeline_is_settled (const CxTimeline *self)
{
  return self->report.first_sequence && !cx_video_parser_is_in_headers (self->parser);
}

const CxTimelineReport *
cx_timeline_get_report (const CxTimeline *self)
{
  return &self->report;
}
