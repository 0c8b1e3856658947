/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The running streams. A timer takes one frame of the signal and makes every stream's data of it.
 */
#include "virtual/encoder/encoder.h"
#include "virtual/encoder/mux.h"
#include "virtual/encoder/vbi-content.h"

#define MPEG (1U << VC_STREAM_MPEG)
#define YUV (1U << VC_STREAM_YUV)
#define PCM (1U << VC_STREAM_PCM)
#define VBI (1U << VC_STREAM_VBI)

/* A GOP that takes longer than this to end is cut short. */
#define STOP_TIME (1500 * CX_MSEC)
/* Winding a file on means decoding it. */
#define LONGEST_SKIP (10 * CX_SECOND)
#define REPLAY_STEP (40 * CX_MSEC)
#define FAST_REPLAY_STEP (500 * CX_MSEC)
#define INDEX_ENTRY_SIZE 24

/* One frame's work, which is done without the lock. */
typedef struct {
  VcInputSetup setup;
  VcVbiConfig vbi;
  guint streams;
  gint64 pts;
  gboolean stopping;
  gboolean must_stop;
  gint64 skip;

  GQueue chunks;
  GArray *index;
} Job;

struct VcCapture {
  guint streams;
  gboolean paused;
  gboolean stopping;
  gint64 stop_due; /* in the terms of the timers' deadlines */
  gint64 pts;

  VcTimer frame_timer;
  gboolean clock_runs;
  gint64 epoch;
  gint64 frames; /* since then */
  gint64 unseen; /* ns of the signal */

  VcTimer replay_timer;
  gint64 replay_due;

  gboolean has_tape;
  VcInput *input;
  VcReplay *replay;
  VcMpeg *mpeg;
  VcPcm pcm;
  Job job;
  guint64 *frame_count;
};

static guint
get_signal_streams (const VcCapture *self)
{
  return self->replay && !self->mpeg ? self->streams & ~MPEG : self->streams;
}

static gint64
get_frame_end (const VcCard *card, gint64 frames)
{
  return card->encoder->capture->epoch +
      vc_frames_to_time (frames, card->encoder->firmware.params.is_50hz != 0);
}

static void
plan_timer (VcCard *card, VcTimer *timer, gboolean wanted, gint64 deadline)
{
  if (wanted && (!timer->armed || timer->deadline != deadline))
    vc_timer_set (card, timer, deadline);
  else if (!wanted && timer->armed)
    vc_timer_cancel (card, timer);
}

static gboolean
is_stalled (VcCard *card)
{
  VcEncoder *encoder = card->encoder;

  if ((encoder->capture->streams & VC_HOST_STREAMS) && vc_fault_take (card, VC_FAULT_ENCODER_STALL))
    encoder->firmware.stalled = TRUE;
  return encoder->firmware.stalled;
}

void
vc_capture_plan (VcCard *card)
{
  VcCapture *self = card->encoder->capture;
  gboolean replaying = self->streams != get_signal_streams (self);
  gboolean stalled = is_stalled (card);
  gboolean may_run = !stalled && !vc_chunks_is_full (card->encoder->chunks);
  gboolean flowing = !stalled && (!self->paused || self->stopping);
  VcPace pace = self->streams ? VC_PACE_STEADY : VC_PACE_IDLE;

  plan_timer (card, &self->frame_timer, may_run && get_signal_streams (self),
      get_frame_end (card, self->frames + 1));
  plan_timer (card, &self->replay_timer, may_run && replaying && flowing, self->replay_due);
  if (!vc_chunks_is_empty (card->encoder->chunks))
    pace = VC_PACE_WAITING;
  else if ((self->streams & VC_HOST_STREAMS) && flowing)
    pace = VC_PACE_STREAM;
  vc_set_pace (card, VC_ENCODER, pace);
}

static void
end_streams (VcCard *card, guint streams)
{
  VcCapture *self = card->encoder->capture;

  self->streams &= ~streams;
  if (streams & MPEG) {
    g_clear_pointer (&self->mpeg, vc_mpeg_free);
    self->stopping = FALSE;
  }
  if (streams & PCM)
    vc_pcm_clear (&self->pcm);
  if (!(self->streams & VC_HOST_STREAMS))
    self->paused = FALSE;
  if (self->clock_runs && !get_signal_streams (self)) {
    self->clock_runs = FALSE;
    self->epoch = card->now;
  }
}

static void
end_mpeg (VcCard *card)
{
  end_streams (card, MPEG);
  vc_chunks_push (card->encoder->chunks, vc_chunk_new (VC_STREAM_MPEG, 0, 0));
}

static void
prepare_job (VcCard *card)
{
  VcCapture *self = card->encoder->capture;
  VcFirmwareState *firmware = &card->encoder->firmware;
  Job *job = &self->job;
  guint source;

  job->streams = get_signal_streams (self) & (self->paused ? VC_PASSTHROUGH : ~0U);
  job->vbi = firmware->vbi;
  job->pts = self->pts;
  job->stopping = self->stopping && self->mpeg;
  job->must_stop = self->paused || self->frame_timer.deadline >= self->stop_due;
  job->skip = self->unseen;
  self->unseen = 0;

  job->setup.params = firmware->params;
  job->setup.board = *vc_board_get_state (card->board);
  job->setup.loop = card->options.loop;
  job->setup.wants_picture = (job->streams & (MPEG | YUV | VC_PASSTHROUGH)) != 0;
  job->setup.wants_sound = (job->streams & (MPEG | PCM | VC_PASSTHROUGH)) != 0;
  source = job->setup.board.video.source;
  if (firmware->sound_source == 0)
    firmware->sound_source = source;
  job->setup.sound_upset = card->identity->digitiser == VC_DIGITISER_CX2584X && source != 0 &&
      source != firmware->sound_source;
}

static void
make_raw_chunks (VcCapture *self, VcDigitiser digitiser, const VcInputFrame *frame)
{
  Job *job = &self->job;
  VcChunk *tiles = job->streams & YUV ? vc_raw_tile (&frame->picture, job->pts) : NULL;

  if ((job->streams & VBI) && job->vbi.block_size > 0)
    g_queue_push_tail (&job->chunks,
        vc_vbi_make_block (&job->vbi, digitiser, &job->setup.board.video, &frame->vbi, job->pts));
  if (tiles)
    g_queue_push_tail (&job->chunks, tiles);
  if (job->streams & PCM)
    vc_pcm_add (&self->pcm, frame, job->pts, &job->chunks);
}

/* Returns whether the stream has ended. */
static gboolean
make_mpeg_chunks (VcCapture *self, const VcInputFrame *frame)
{
  const Job *job = &self->job;

  if (job->stopping && (job->must_stop || vc_mpeg_is_at_gop_end (self->mpeg))) {
    vc_mpeg_finish (self->mpeg);
    return TRUE;
  }
  if (job->streams & MPEG)
    vc_mpeg_add (self->mpeg, frame, job->pts);
  return FALSE;
}

static void
pass_through (VcCard *card, const VcInputFrame *frame, gboolean is_50hz)
{
  const VcBoardPicture *picture = &frame->picture;
  const VcAnalogueFrame analogue = {
    .is_50hz = is_50hz,
    .width = picture->width,
    .height = picture->height,
    .planes = { picture->planes[0], picture->planes[1], picture->planes[2] },
    .strides = { picture->strides[0], picture->strides[1], picture->strides[2] },
    .sound = frame->sound,
    .sound_frames = frame->pairs,
    .sound_rate = frame->rate,
    .vbi = &frame->vbi,
  };

  vc_output_unit.passthrough (card, &analogue);
}

static void
write_index_entry (VcCard *card, const VcIndexEntry *entry)
{
  VcFirmwareState *firmware = &card->encoder->firmware;
  const guint32 words[] = { entry->size, (guint32) entry->offset, entry->offset >> 32, entry->type,
    (guint32) entry->pts, entry->pts >> 32 };
  guint32 first = VC_PROGRAM_INDEX + 4;

  for (guint i = 0; i < G_N_ELEMENTS (words); i++)
    vc_memory_set (card, first + firmware->index_position * INDEX_ENTRY_SIZE + 4 * i, words[i]);
  firmware->index_position = (firmware->index_position + 1) % firmware->index_size;
  vc_memory_set (card, VC_PROGRAM_INDEX, first + firmware->index_position * INDEX_ENTRY_SIZE);
}

static void
deliver (VcCard *card, const VcInputFrame *frame)
{
  Job *job = &card->encoder->capture->job;
  VcLineData lines = vc_vbi_get_line_data (&frame->vbi);

  vc_board_set_line_data (card->board, &lines);
  if (frame->ended != ((card->signal_losses & VC_SIGNAL_ENDED) != 0))
    vc_set_signal_lost (card, VC_SIGNAL_ENDED, frame->ended);
  if (job->streams & VC_PASSTHROUGH)
    pass_through (card, frame, job->setup.params.is_50hz != 0);
  for (guint i = 0; card->encoder->firmware.index_size > 0 && i < job->index->len; i++)
    write_index_entry (card, &g_array_index (job->index, VcIndexEntry, i));
  g_array_set_size (job->index, 0);
  while (job->chunks.length > 0)
    vc_chunks_push (card->encoder->chunks, g_queue_pop_head (&job->chunks));
}

static void
take_frame (VcCard *card)
{
  VcCapture *self = card->encoder->capture;
  const VcInputFrame *frame;
  gboolean mpeg_ended;

  prepare_job (card);
  self->frames++;
  ++*self->frame_count;
  if (!self->paused)
    self->pts += vc_params_get_frame_ticks (&self->job.setup.params);

  vc_work_begin (card);
  vc_input_skip (self->input, self->job.skip);
  frame = vc_input_next (self->input, &self->job.setup);
  make_raw_chunks (self, card->identity->digitiser, frame);
  mpeg_ended = make_mpeg_chunks (self, frame);
  vc_work_end (card);

  deliver (card, frame);
  if (mpeg_ended)
    end_mpeg (card);
  vc_capture_plan (card);
}

static void
replay_chunk (VcCard *card)
{
  VcCapture *self = card->encoder->capture;
  gint64 step = vc_waits_for_host (card) ? FAST_REPLAY_STEP : REPLAY_STEP;
  gint64 duration = 0;
  VcChunk *chunk = NULL;

  if (!self->stopping || self->replay_due < self->stop_due)
    chunk = vc_replay_read (self->replay, step, self->stopping, &duration);
  self->replay_due += duration;
  if (chunk)
    vc_chunks_push (card->encoder->chunks, chunk);
  else
    end_mpeg (card);
  vc_capture_plan (card);
}

guint
vc_capture_get_streams (const VcCard *card)
{
  return card->encoder->capture->streams;
}

void
vc_capture_start (VcCard *card, guint streams)
{
  VcCapture *self = card->encoder->capture;
  const VcParams *params = &card->encoder->firmware.params;

  if ((streams & VC_HOST_STREAMS) && !(self->streams & VC_HOST_STREAMS)) {
    vc_chunks_clear (card->encoder->chunks);
    self->pts = params->first_scr + (gint64) (card->options.clock * VC_PTS_HZ) + VC_MUX_DELAY;
  }
  if (streams & MPEG) {
    self->job.setup.params = *params;
    if (!self->replay)
      self->mpeg = vc_mpeg_new (&self->job.setup.params, &self->job.chunks, self->job.index);
    self->replay_due = card->now + REPLAY_STEP;
  }
  self->streams |= streams;
  if (!self->clock_runs && get_signal_streams (self)) {
    self->clock_runs = TRUE;
    self->unseen = MIN (self->unseen + card->now - self->epoch, LONGEST_SKIP);
    self->epoch = card->now;
    self->frames = 0;
  }
  vc_capture_plan (card);
}

void
vc_capture_stop (VcCard *card, guint streams)
{
  end_streams (card, streams);
  for (VcStream stream = 0; stream < VC_STREAMS; stream++) {
    if (streams >> stream & 1)
      vc_chunks_drop_stream (card->encoder->chunks, stream);
  }
  vc_capture_plan (card);
}

void
vc_capture_stop_at_gop_end (VcCard *card)
{
  VcCapture *self = card->encoder->capture;

  if (!(self->streams & MPEG)) {
    end_mpeg (card);
  } else if (!self->stopping) {
    self->stopping = TRUE;
    self->stop_due =
        (self->mpeg ? get_frame_end (card, self->frames) : self->replay_due) + STOP_TIME;
  }
  vc_capture_plan (card);
}

void
vc_capture_pause (VcCard *card, gboolean paused)
{
  VcCapture *self = card->encoder->capture;

  if (self->paused && !paused)
    self->replay_due = MAX (self->replay_due, card->now);
  self->paused = paused && (self->streams & VC_HOST_STREAMS);
  vc_capture_plan (card);
}

VcCapture *
vc_capture_new (VcCard *card)
{
  VcCapture *self = g_new0 (VcCapture, 1);

  self->input = vc_input_new ();
  self->job.index = g_array_new (FALSE, FALSE, sizeof (VcIndexEntry));
  self->frame_count = vc_stat (card, "input-frames");
  vc_timer_init (card, &self->frame_timer, take_frame);
  vc_timer_init (card, &self->replay_timer, replay_chunk);
  self->replay_timer.is_brief = vc_timer_always;
  return self;
}

gboolean
vc_capture_open_files (VcCard *card, GError **error)
{
  VcCapture *self = card->encoder->capture;

  if ((card->options.input != NULL) != self->has_tape) {
    VcTape *tape = card->options.input ? vc_tape_open (card->options.input, error) : NULL;

    if (card->options.input && !tape)
      return FALSE;
    vc_input_load (self->input, tape);
    self->has_tape = tape != NULL;
  }
  if (!card->options.replay)
    g_clear_pointer (&self->replay, vc_replay_free);
  if (card->options.replay && !self->replay)
    self->replay = vc_replay_open (card->options.replay, error);
  return !card->options.replay || self->replay;
}

void
vc_capture_free (VcCapture *self)
{
  g_clear_pointer (&self->mpeg, vc_mpeg_free);
  g_clear_pointer (&self->replay, vc_replay_free);
  vc_pcm_clear (&self->pcm);
  vc_input_free (self->input);
  g_array_unref (self->job.index);
  g_free (self);
}
