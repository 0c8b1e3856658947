/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/packer.h"

#include <math.h>

#define SECOND G_GINT64_CONSTANT (1000000000)
#define HALF_TICK (SECOND / CX_PTS_HZ / 2)
/* Clear of 0, which the chip reports before its first picture. */
#define FIRST_PTS CX_PTS_HZ
/* Slower speeds have no exact value in thousandths. */
#define SLOWEST_DIVISOR 30
/* I frames are several times the average size, so they cannot come at the full frame rate. */
#define SHORTEST_KEY_LENGTH (SECOND / 10)
#define MAX_UNSETTLED_SIZE (4 << 20)
/* Labels on a multiplex tell only roughly when its frames are due, so they are averaged. */
#define LABEL_INERTIA 64
#define LABEL_JUMP SECOND

struct CxPacker {
  Cx2341xRun run;
  gdouble stretch; /* of timestamps, where the firmware's speed is above the rate */
  CxPacked output;
  CxMuxer muxer;

  /* While the input is being copied, it is held until the timeline has judged it. */
  gboolean copying;
  GByteArray *held_bytes;
  GQueue held_frames;
  GQueue held_packets;
  guint64 first_offset; /* in the input, of the first byte copied */
  guint64 video_offered;
  guint64 video_copied;
  gboolean bare;

  gint64 first_pts;
  CxSequence *sequence; /* in force on the chip; NULL after an end code */
  gboolean holds_reference;
  CxCue last;
  gint64 anchor_pts; /* of the latest I or P frame */
  gint64 label;      /* the latest seen */
  gint64 skew;       /* of the labels against the timeline */
  gint64 first_key_time;
};

gboolean
cx_run_wants_keys_only (const Cx2341xRun *run)
{
  return run->keys_only || fabs (run->rate) > 2;
}

/* The slowest of the firmware's speeds that is not below `rate`. */
static gdouble
choose_speed (gdouble rate)
{
  if (rate > 1)
    return rate > 1.5 ? 2 : 1.5;
  return 1 / MIN (floor (1.001 / rate), SLOWEST_DIVISOR);
}

CxPacker *
cx_packer_new (const Cx2341xRun *run)
{
  CxPacker *self = g_new0 (CxPacker, 1);

  self->run = *run;
  self->run.keys_only = cx_run_wants_keys_only (run);

  const gdouble speed =
      self->run.keys_only ? 1 : copysign (choose_speed (fabs (run->rate)), run->rate);

  self->stretch = fabs (speed / run->rate - 1) < 0.002 ? 1 : speed / run->rate;
  self->output = (CxPacked){
    .bytes = g_byte_array_new (),
    .cues = g_array_new (FALSE, FALSE, sizeof (CxCue)),
    .history = cx_history_new (),
    .speed = (gint) (speed * CX_NORMAL_SPEED + copysign (0.001, speed)),
    .sound_end = CX_NO_TIME,
  };
  self->muxer.out = self->output.bytes;
  self->copying = run->rate > 0 && self->stretch == 1 && !self->run.keys_only;
  self->held_bytes = g_byte_array_new ();
  self->first_pts = FIRST_PTS;
  self->anchor_pts = CX_PTS_NONE;
  self->label = CX_NO_TIME;
  return self;
}

void
cx_packer_free (CxPacker *self)
{
  g_queue_clear_full (&self->held_frames, (GDestroyNotify) cx_frame_free);
  g_queue_clear_full (&self->held_packets, g_free);
  g_byte_array_unref (self->held_bytes);
  g_byte_array_unref (self->output.bytes);
  g_array_unref (self->output.cues);
  cx_history_free (self->output.history);
  cx_sequence_replace (&self->output.sequence, NULL);
  cx_sequence_replace (&self->sequence, NULL);
  g_free (self);
}

CxPacked *
cx_packer_get_output (CxPacker *self)
{
  return &self->output;
}

static gint64
to_chip_pts (const CxPacker *self, gint64 time)
{
  return self->first_pts + cx_pts_from_ns (time + HALF_TICK);
}

static gint64
scale (gint64 time, gdouble factor)
{
  return (gint64) ((gdouble) time * factor);
}

/* Returns whether the labels have jumped. */
static gboolean
follow_label (CxPacker *self, const CxFrame *frame)
{
  if (frame->label == CX_NO_TIME || frame->label == self->label)
    return FALSE;

  const gint64 change = frame->label - frame->time - self->skew;
  const gboolean exact = self->bare || self->label == CX_NO_TIME || ABS (change) > LABEL_JUMP;

  self->label = frame->label;
  self->skew += exact ? change : change / LABEL_INERTIA;
  return exact && ABS (change) > frame->duration;
}

/* FALSE if the frame is better left out. */
static gboolean
make_cue (CxPacker *self, const CxFrame *frame, CxCue *cue)
{
  const CxSequence *sequence = frame->sequence;
  const gdouble pace = 1 / self->run.rate;

  *cue = (CxCue){
    .abrupt = follow_label (self, frame),
    .pts = to_chip_pts (self, scale (frame->time, self->stretch)),
    .due = scale (frame->time, pace),
    .length = scale (frame->duration, fabs (pace)),
    .duration = frame->duration,
    .shape = { sequence->width, sequence->height, sequence->aspect },
  };
  cue->time = frame->time + self->skew;
  cue->abrupt |= cue->shape.aspect != self->last.shape.aspect;
  if (!self->run.keys_only) {
    cue->hidden = self->run.from != CX_NO_TIME && cue->time + cue->duration / 2 < self->run.from;
    return !cue->hidden || frame->type != CX_FRAME_B;
  }
  if (frame->type != CX_FRAME_I)
    return FALSE;
  if (!self->output.sequence)
    self->first_key_time = cue->time;
  cue->due = scale (cue->time - self->first_key_time, pace);
  cue->length = SHORTEST_KEY_LENGTH;
  cue->pts = to_chip_pts (self, cue->due);
  return !self->output.sequence || cue->due - self->last.due >= SHORTEST_KEY_LENGTH;
}

static void
note_frame (CxPacker *self, const CxFrame *frame, CxCue *cue)
{
  cue->end = (gint64) self->muxer.total;
  self->last = *cue;
  /* In reverse, the firmware shows only I and P frames. */
  if (self->output.speed > 0 || frame->type != CX_FRAME_B)
    g_array_append_val (self->output.cues, *cue);
  if (frame->type != CX_FRAME_B)
    self->anchor_pts = cue->pts;
  if (!self->output.sequence)
    self->output.sequence = cx_sequence_ref (frame->sequence);
  cx_sequence_replace (&self->sequence, frame->ends_sequence ? NULL : frame->sequence);
}

static void
write_end_code (CxPacker *self)
{
  static const guint8 code[] = { 0, 0, 1, CX_CODE_SEQUENCE_END };

  if (self->sequence)
    cx_muxer_write (&self->muxer, CX_PACKET_VIDEO, code, sizeof code, CX_PTS_NONE, CX_PTS_NONE);
  cx_sequence_replace (&self->sequence, NULL);
}

/* An I or P frame is decoded when the one before it is shown. */
static gint64
choose_dts (const CxPacker *self, const CxFrame *frame, gint64 pts)
{
  if (frame->type == CX_FRAME_B)
    return CX_PTS_NONE;
  if (self->sequence && self->anchor_pts < pts && pts - self->anchor_pts < CX_PTS_HZ)
    return self->anchor_pts;
  return pts - cx_pts_from_ns (frame->sequence->frame_duration);
}

static void
write_frame (CxPacker *self, CxFrame *frame, gint64 pts)
{
  GByteArray *data = frame->data;

  if (self->sequence && !cx_sequence_continues (self->sequence, frame->sequence))
    write_end_code (self);
  if (!self->sequence && !frame->has_sequence_header) {
    gsize size = 0;
    const guint8 *header = g_bytes_get_data (frame->sequence->header, &size);

    g_byte_array_prepend (data, header, size);
  }
  cx_muxer_write (
      &self->muxer, CX_PACKET_VIDEO, data->data, data->len, pts, choose_dts (self, frame, pts));
}

static void
pack_frame (CxPacker *self, CxFrame *frame)
{
  const guint64 copied = self->video_copied - MIN (self->video_copied, frame->start);
  CxCue cue;

  if (frame->dropped || (!make_cue (self, frame, &cue) && copied == 0))
    return;
  if (frame->type == CX_FRAME_I) {
    cx_history_add_key (self->output.history,
        copied > 0 ? MIN (frame->offset - self->first_offset, self->muxer.total)
                   : self->muxer.total,
        cue.due, frame->sequence);
  }
  if (copied == 0) {
    write_frame (self, frame, cue.pts);
  } else if (copied < frame->data->len) {
    cx_muxer_write (&self->muxer, CX_PACKET_VIDEO, frame->data->data + copied,
        frame->data->len - copied, CX_PTS_NONE, CX_PTS_NONE);
  }
  note_frame (self, frame, &cue);
  if (self->run.keys_only)
    write_end_code (self);
}

static gboolean
has_sound (const CxPacker *self)
{
  return self->stretch == 1 && self->run.rate > 0 && !self->run.keys_only;
}

static void
pack_side_packet (CxPacker *self, const CxSidePacket *packet)
{
  if (has_sound (self)) {
    cx_muxer_write (&self->muxer, packet->kind, packet->payload, packet->size,
        packet->time != CX_NO_TIME ? to_chip_pts (self, packet->time) : CX_PTS_NONE, CX_PTS_NONE);
  }
}

static void
pack_held_frames (CxPacker *self)
{
  CxFrame *frame;

  while ((frame = g_queue_pop_head (&self->held_frames))) {
    pack_frame (self, frame);
    cx_frame_free (frame);
  }
}

static void
stop_copying (CxPacker *self)
{
  CxSidePacket *packet;

  self->copying = FALSE;
  g_byte_array_set_size (self->held_bytes, 0);
  pack_held_frames (self);
  while ((packet = g_queue_pop_head (&self->held_packets))) {
    pack_side_packet (self, packet);
    g_free (packet);
  }
}

void
cx_packer_offer (CxPacker *self, const CxPacket *packet)
{
  self->bare = packet->bare;
  if (!self->copying)
    return;
  if (!packet->original || self->held_bytes->len > MAX_UNSETTLED_SIZE) {
    stop_copying (self);
    return;
  }
  if (self->muxer.total + self->held_bytes->len == 0)
    self->first_offset = packet->offset;
  g_byte_array_append (self->held_bytes, packet->original, packet->original_size);
  if (packet->kind == CX_PACKET_VIDEO)
    self->video_offered += packet->size;
}

void
cx_packer_add_frame (CxPacker *self, CxFrame *frame)
{
  g_queue_push_tail (&self->held_frames, frame);
  if (!self->copying || self->video_offered == 0)
    stop_copying (self);
}

void
cx_packer_add_reference (CxPacker *self, CxFrame *frame)
{
  stop_copying (self);
  if (self->sequence && cx_sequence_continues (self->sequence, frame->sequence)) {
    if (frame->ends_sequence)
      g_byte_array_set_size (frame->data, frame->data->len - CX_START_CODE_SIZE);
    write_frame (self, frame, to_chip_pts (self, scale (frame->time, self->stretch)));
    self->holds_reference = TRUE;
  }
  cx_frame_free (frame);
}

void
cx_packer_add_side_packet (CxPacker *self, CxSidePacket *packet)
{
  g_queue_push_tail (&self->held_packets, packet);
  if (!self->copying)
    stop_copying (self);
}

void
cx_packer_settle (CxPacker *self, const CxTimeline *timeline)
{
  const CxTimelineReport *report = cx_timeline_get_report (timeline);

  if (has_sound (self) && report->has_audio && !report->audio.foreign)
    self->output.sound_end = scale (report->audio_end, 1 / self->run.rate);
  if (self->copying && report->altered)
    stop_copying (self);
  if (!self->copying || !cx_timeline_is_settled (timeline))
    return;

  self->first_pts = report->first_pts;
  self->video_copied = self->video_offered;
  cx_muxer_copy (&self->muxer, self->held_bytes->data, self->held_bytes->len,
      to_chip_pts (self, report->video_end));
  g_byte_array_set_size (self->held_bytes, 0);
  g_queue_clear_full (&self->held_packets, g_free);
  pack_held_frames (self);
}

gboolean
cx_packer_is_between_sequences (const CxPacker *self)
{
  return !self->sequence;
}

void
cx_packer_end_sequence (CxPacker *self)
{
  stop_copying (self);
  if (self->holds_reference && self->sequence) {
    gsize size = 0;
    const guint8 *header = g_bytes_get_data (self->sequence->header, &size);

    /* Any start code ends the last picture; the end code would also release the reference. */
    cx_muxer_write (&self->muxer, CX_PACKET_VIDEO, header, size, CX_PTS_NONE, CX_PTS_NONE);
  } else {
    write_end_code (self);
  }
}

void
cx_packer_restart (CxPacker *self)
{
  self->muxer.total = self->video_copied = 0;
  cx_history_free (self->output.history);
  self->output.history = cx_history_new ();
  cx_sequence_replace (&self->output.sequence, NULL);
}

void
cx_packer_pad (CxPacker *self, gsize block)
{
  cx_muxer_pad_to (&self->muxer, block, 0);
}
