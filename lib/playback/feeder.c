/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/feeder.h"

#include <math.h>

#define SECOND G_GINT64_CONSTANT (1000000000)
/* The first picture must come within this much of the input. */
#define SEARCH_LIMIT_MIB 16
#define PIECE_SIZE (64 << 10)
/* Sound that the chip can play may turn up this many frames after sound that it cannot. */
#define SOUND_PATIENCE 25
/* How much later than its pictures sound may come in a stream. */
#define SOUND_LAG SECOND
/* The chip decodes sound ahead, and must not run dry under the last picture before a stop. */
#define SOUND_OVERRUN (SECOND / 10)
#define STILL_PATIENCE (SECOND / 5)
#define WRITE_TIMEOUT (SECOND / 10)

struct CxFeeder {
  Cx2341xPlayback *playback;
  Cx2341xRun run;
  CxDemux *demux;
  CxTimeline *timeline;
  CxPacker *packer;

  gint64 stop;          /* G_MAXINT64 for none */
  guint anchors_beyond; /* I and P frames after it */
  gboolean sound_stopped;
  gboolean stopped;
  gboolean labelled;
  gint64 written_at; /* by the TV clock */
  guint64 taken;
  guint64 frames;
  gboolean is_50hz; /* what the packer's frames want */
  gboolean refusing;
};

void
cx_feeder_free (CxFeeder *self)
{
  cx_packer_free (self->packer);
  cx_timeline_free (self->timeline);
  cx_demux_free (self->demux);
  g_free (self);
}

const Cx2341xRun *
cx_feeder_get_run (const CxFeeder *self)
{
  return &self->run;
}

void
cx_feeder_set_range (CxFeeder *self, const CxEntryPoint *entry, gint64 stop)
{
  self->stop = stop;
  if (entry) {
    cx_timeline_free (self->timeline);
    self->timeline = cx_timeline_new (entry);
    cx_demux_restart (self->demux, entry->offset, &entry->choice);
  }
}

gboolean
cx_feeder_has_stopped (const CxFeeder *self)
{
  return self->stopped;
}

static gboolean
check (const CxFeeder *self, GCancellable *cancellable, GError **error)
{
  if (!g_cancellable_is_cancelled (cancellable))
    return cx2341x_playback_check (self->playback, error);
  g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED, "Playback was interrupted.");
  return FALSE;
}

/* Hands the cues to the deck, which is started if need be. */
static gboolean
announce (CxFeeder *self, CxPacked *output, GError **error)
{
  Cx2341xPlayback *playback = self->playback;

  if (!cx_playback_use (playback, CX_SOURCE_MPEG, self->is_50hz, error))
    return FALSE;

  CX_PLAYBACK_LOCKED (playback);
  CxDeck *deck = &playback->deck;
  const CxSequence *first = output->sequence;

  if (!deck->started &&
      !(cx_deck_start (
            deck, output->speed, cx_screen_get_field_period (&playback->screen), error) &&
          cx_playback_set_shape (
              playback, &(CxShape){ first->width, first->height, first->aspect }, error)))
    return FALSE;
  cx_deck_add_cues (deck, output->cues);
  deck->sound_end = self->stop == G_MAXINT64
      ? output->sound_end
      : MIN (output->sound_end, (gint64) ((gdouble) self->stop / self->run.rate));
  return TRUE;
}

/* After a firmware reload, starts again from the I frame before the picture that was on the TV. */
static gboolean
recover (CxFeeder *self, GError **error)
{
  CX_PLAYBACK_LOCKED (self->playback);
  CxPacked *output = cx_packer_get_output (self->packer);
  CxDeck *deck = &self->playback->deck;

  if (!deck->started || deck->drained || !g_atomic_int_get (deck->reloaded))
    return TRUE;
  cx_history_forget (output->history, deck->showing ? deck->shown.due : G_MININT64);
  deck->written = cx_history_rewind (output->history, output->bytes, CX_DECODER_BLOCK_SIZE);
  return cx_deck_start (deck, deck->speed, deck->period, error);
}

static gboolean
write_some (CxFeeder *self, gint64 timeout, GCancellable *cancellable, GError **error)
{
  Cx2341xPlayback *playback = self->playback;
  const CxPacked *output = cx_packer_get_output (self->packer);
  GByteArray *bytes = output->bytes;

  if (!recover (self, error))
    return FALSE;
  if (bytes->len == 0)
    return TRUE;

  const gssize taken = playback->backend->ops->decoder.write (
      playback->backend, bytes->data, bytes->len, timeout, cancellable, error);

  if (taken < 0)
    return FALSE;

  CX_PLAYBACK_LOCKED (playback);

  cx_deck_note_write (&playback->deck, bytes->len, taken);
  cx_history_add_bytes (output->history, bytes->data, taken);
  if (playback->deck.showing)
    cx_history_forget (output->history, playback->deck.shown.due);
  g_byte_array_remove_range (bytes, 0, taken);
  return TRUE;
}

/* Nothing reaches the card before a whole picture has been found that it can decode. */
static gboolean
deliver (CxFeeder *self, GCancellable *cancellable, GError **error)
{
  CxPacked *output = cx_packer_get_output (self->packer);

  if (!output->sequence)
    return check (self, cancellable, error);
  self->playback->has_played = TRUE;
  if (!check (self, cancellable, error) || !announce (self, output, error))
    return FALSE;
  while (output->bytes->len > 0) {
    if (!write_some (self, WRITE_TIMEOUT, cancellable, error) || !check (self, cancellable, error))
      return FALSE;
  }
  cx_playback_report_progress (self->playback);
  return TRUE;
}

static gboolean
deliver_end (CxFeeder *self, gboolean final, GCancellable *cancellable, GError **error)
{
  cx_packer_end_sequence (self->packer);
  cx_packer_pad (self->packer, CX_DECODER_BLOCK_SIZE);
  if (!deliver (self, cancellable, error))
    return FALSE;

  CX_PLAYBACK_LOCKED (self->playback);
  CxDeck *deck = &self->playback->deck;

  deck->ended = TRUE;
  deck->final = final;
  deck->drained = !deck->started;
  return TRUE;
}

static gboolean
is_drained (Cx2341xPlayback *playback)
{
  CX_PLAYBACK_LOCKED (playback);

  return playback->deck.drained;
}

/* The norm can change only while the decoder is stopped. */
static gboolean
play_out (CxFeeder *self, GCancellable *cancellable, GError **error)
{
  CxField field = { 0 };

  if (!deliver_end (self, FALSE, cancellable, error))
    return FALSE;
  while (!is_drained (self->playback)) {
    if (!check (self, cancellable, error) || !write_some (self, 0, cancellable, error) ||
        !cx_playback_wait_field (self->playback, &field, error))
      return FALSE;
  }
  cx_packer_restart (self->packer);
  return TRUE;
}

/* Video that the chip cannot decode is an error at the start, and is skipped later. */
static gboolean
judge_sequence (CxFeeder *self, const CxSequence *sequence, GError **error)
{
  const gboolean was_refusing = self->refusing;

  self->refusing = sequence->refusal != NULL;
  if (!self->refusing || was_refusing)
    return TRUE;
  if (self->frames > 0 || self->playback->has_played) {
    cx_playback_warn (self->playback, CX2341X_ERROR_FORMAT, "Part of the stream is skipped. %s",
        sequence->refusal);
    return TRUE;
  }
  g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT, sequence->refusal);
  return FALSE;
}

static gboolean
pack_frame (CxFeeder *self, CxFrame *taken, GCancellable *cancellable, GError **error)
{
  g_autoptr (CxFrame) frame = taken;
  const CxSequence *sequence = frame->sequence;

  if (sequence && !judge_sequence (self, sequence, error))
    return FALSE;
  if (!sequence || frame->dropped || self->stopped)
    return TRUE;
  if (frame->time + frame->duration / 2 > self->stop) {
    self->stopped = frame->time - SOUND_LAG > self->stop;
    if (frame->type != CX_FRAME_B && self->anchors_beyond++ == 0)
      cx_packer_add_reference (self->packer, g_steal_pointer (&frame));
    return TRUE;
  }

  const gboolean is_50hz = cx_screen_prefers_50hz (
      (gdouble) SECOND / (gdouble) sequence->frame_duration, sequence->height);

  if (self->frames > 0 && is_50hz != self->is_50hz && !self->playback->has_norm &&
      !play_out (self, cancellable, error))
    return FALSE;
  self->is_50hz = is_50hz;
  self->frames++;
  cx_packer_add_frame (self->packer, g_steal_pointer (&frame));
  return TRUE;
}

static gboolean
pack_timeline (CxFeeder *self, GCancellable *cancellable, GError **error)
{
  CxFrame *frame;
  CxSidePacket *packet;

  while ((frame = cx_timeline_pop_frame (self->timeline))) {
    if (!pack_frame (self, frame, cancellable, error))
      return FALSE;
  }
  while ((packet = cx_timeline_pop_side_packet (self->timeline))) {
    self->sound_stopped |= packet->kind == CX_PACKET_AUDIO && packet->time != CX_NO_TIME &&
        packet->time - SOUND_OVERRUN >= self->stop;
    if (self->sound_stopped)
      g_free (packet);
    else
      cx_packer_add_side_packet (self->packer, packet);
  }
  cx_packer_settle (self->packer, self->timeline);
  return TRUE;
}

static gboolean
pack_input (CxFeeder *self, GCancellable *cancellable, GError **error)
{
  CxPacket packet;

  while (!self->stopped && cx_demux_next (self->demux, &packet)) {
    /* A frame beyond the stop must not have been copied by the time that is known. */
    if (self->stop == G_MAXINT64)
      cx_packer_offer (self->packer, &packet);
    cx_timeline_take (self->timeline, &packet);
    if (!pack_timeline (self, cancellable, error))
      return FALSE;
  }
  return TRUE;
}

static void
warn_of_sound (CxFeeder *self)
{
  const CxTimelineReport *timeline = cx_timeline_get_report (self->timeline);
  const gchar *codec = timeline->has_audio ? timeline->audio.foreign
                                           : cx_demux_get_report (self->demux)->foreign_audio;

  if (!codec || g_strcmp0 (codec, self->playback->foreign_sound) == 0)
    return;
  self->playback->foreign_sound = codec;
  cx_playback_warn (self->playback, CX2341X_ERROR_FORMAT,
      "The sound is %s, which the card cannot decode, so the picture plays without it. Convert the "
      "sound to MPEG Layer II: ffmpeg -i IN -c:v copy -c:a mp2 -ac 2 -f vob OUT.mpg",
      codec);
}

/* Fails if no picture has been found and none is to be expected. */
static gboolean
check_search (const CxFeeder *self, gboolean at_end, GError **error)
{
  const CxDemuxReport *report = cx_demux_get_report (self->demux);

  if (self->frames > 0 || self->stopped || self->playback->has_played ||
      !(at_end || report->hopeless || self->taken > SEARCH_LIMIT_MIB << 20))
    return TRUE;
  if (report->refusal) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT, report->refusal);
  } else if (self->taken == 0) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "The stream is empty. Check the file or the source.");
  } else if (report->choice.container == CX_CONTAINER_UNKNOWN) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "This is not an MPEG program, transport or video stream, or none starts in its first %d "
        "MiB. " CX_SOFTWARE_REMEDY,
        SEARCH_LIMIT_MIB);
  } else if (report->choice.video == 0 && report->choice.container != CX_CONTAINER_ELEMENTARY) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "The stream has no video, and the card cannot play sound alone. Use an audio sink.");
  } else {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "The stream has no sequence header and I frame to start from in its first %d MiB. It is "
        "too short or too damaged, or its video is not MPEG-1 or MPEG-2.",
        SEARCH_LIMIT_MIB);
  }
  return FALSE;
}

gboolean
cx_feeder_write (CxFeeder *self, const guint8 *data, gsize size, gint64 label,
    GCancellable *cancellable, GError **error)
{
  self->labelled |= label != CX_NO_TIME;
  for (gsize done = 0; done < size && !self->stopped; done += PIECE_SIZE) {
    const gsize piece = MIN (size - done, PIECE_SIZE);

    cx_demux_push (self->demux, data + done, piece, done == 0 ? label : CX_NO_TIME);
    self->taken += piece;
    if (!pack_input (self, cancellable, error) || !check_search (self, FALSE, error))
      return FALSE;
    if (self->frames > SOUND_PATIENCE)
      warn_of_sound (self);
    if (!deliver (self, cancellable, error))
      return FALSE;
  }
  self->written_at = cx_tv_clock_read (&self->playback->clock);
  return TRUE;
}

gboolean
cx_feeder_write_frame (CxFeeder *self, CxFrame *frame, GCancellable *cancellable, GError **error)
{
  return pack_frame (self, frame, cancellable, error) && deliver (self, cancellable, error);
}

gboolean
cx_feeder_finish (CxFeeder *self, GCancellable *cancellable, GError **error)
{
  cx_demux_finish (self->demux);
  if (!pack_input (self, cancellable, error))
    return FALSE;
  cx_timeline_finish (self->timeline);
  if (!pack_timeline (self, cancellable, error) || !check_search (self, TRUE, error))
    return FALSE;
  warn_of_sound (self);
  if (!deliver_end (self, TRUE, cancellable, error))
    return FALSE;
  cx_playback_report_progress (self->playback);
  return TRUE;
}

/* Padding changes the bytes, so it is only for streams that will not fill the block in time: live
 * ones, unless the card waits for its host, and stills that nothing follows. */
static gboolean
needs_padding (const CxFeeder *self)
{
  const CxDeck *deck = &self->playback->deck;
  const gboolean waits = deck->playing && (deck->backend->info.capabilities & CX2341X_CAN_WAIT);
  const gboolean is_still = cx_packer_is_between_sequences (self->packer) &&
      cx_tv_clock_read (deck->clock) - self->written_at > STILL_PATIENCE;

  return (is_still || (self->labelled && !waits)) &&
      cx_packer_get_output (self->packer)->bytes->len == 0 && cx_deck_needs_padding (deck);
}

/* Returns whether the decoder is running. */
static gboolean
pad_if_needed (CxFeeder *self)
{
  CX_PLAYBACK_LOCKED (self->playback);

  if (needs_padding (self))
    cx_packer_pad (self->packer, CX_DECODER_BLOCK_SIZE);
  return self->playback->deck.started;
}

gboolean
cx_feeder_nudge (Cx2341xPlayback *playback, GError **error)
{
  if (!g_mutex_trylock (&playback->feed_lock))
    return TRUE;

  CxFeeder *self = playback->feeder;
  const gboolean ok = !self || !pad_if_needed (self) || write_some (self, 0, NULL, error);

  g_mutex_unlock (&playback->feed_lock);
  return ok;
}

static gboolean
stop_deck (Cx2341xPlayback *self, GError **error)
{
  CX_PLAYBACK_LOCKED (self);
  const gboolean was_started = self->deck.started;

  self->deck.playing = FALSE;
  self->deck.steps = 0;
  cx_deck_reset (&self->deck);
  return !was_started || self->backend->ops->decoder.stop (self->backend, FALSE, error);
}

gboolean
cx2341x_playback_begin (Cx2341xPlayback *self, const Cx2341xRun *run, GError **error)
{
  if (!(fabs (run->rate) >= CX2341X_SLOWEST_RATE && fabs (run->rate) <= CX2341X_FASTEST_RATE)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The card cannot play at a rate of %g. Use one from %g to %g.", run->rate,
        CX2341X_SLOWEST_RATE, CX2341X_FASTEST_RATE);
    return FALSE;
  }

  g_autoptr (GMutexLocker) feeding = g_mutex_locker_new (&self->feed_lock);

  g_clear_pointer (&self->feeder, cx_feeder_free);
  self->feeder = g_new (CxFeeder, 1);
  *self->feeder = (CxFeeder){ self, *run, cx_demux_new (run->program), cx_timeline_new (NULL),
    cx_packer_new (run), .stop = G_MAXINT64 };
  return stop_deck (self, error);
}

gboolean
cx2341x_playback_write (Cx2341xPlayback *self, const guint8 *data, gsize size, gint64 label,
    GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (self->feeder && self->feeder->run.rate > 0, FALSE);

  g_autoptr (GMutexLocker) feeding = g_mutex_locker_new (&self->feed_lock);

  return cx_feeder_write (self->feeder, data, size, label, cancellable, error);
}

gboolean
cx2341x_playback_finish (Cx2341xPlayback *self, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (self->feeder, FALSE);

  g_autoptr (GMutexLocker) feeding = g_mutex_locker_new (&self->feed_lock);

  return cx_feeder_finish (self->feeder, cancellable, error);
}
