/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The clock starts at the first picture's time and stands still while the next picture is missing.
 * Pictures and sound are presented against it; where the timestamps jump, so does the clock. */
#include "virtual/output/player.h"

#include <string.h>

enum {
  VIDEO_STREAM = 0xE0,
  AUDIO_STREAM = 0xC0,
  PRIVATE_STREAM = 0xBD,

  BUFFER_SIZE = 768 * 1024,
  LARGEST_BLOCK = 256 * 1024,
  DECODED_PICTURE_SIZE = 2048, /* what one counts for in the fullness */

  SMALL_PREBUFFER = 128 * 1024,
  LARGE_PREBUFFER = 640 * 1024,
  LARGE_PREBUFFER_BIT_RATE = 8000000,
  PREBUFFER_PATIENCE = 13, /* fields without data */
  SOUND_PATIENCE = 50,

  LARGEST_VBI_PAYLOAD = 1552,
};

/* A picture that is due later than this is a jump, not a gap. The longer one holds while the clock
 * reference is steady, and is a little more than the encoder's longest frame skip. */
#define LONGEST_GAP (11 * VC_TICKS_PER_SECOND)
#define LONGEST_GAP_BETWEEN_EPOCHS (2 * VC_TICKS_PER_SECOND)
#define LONGEST_DELAY (VC_TICKS_PER_SECOND / 4)

typedef struct {
  VcStamp stamp;
  GBytes *payload;
} VbiPacket;

struct VcPlayer {
  VcPlayerSetup setup;
  VcDemux *demux;
  VcVideoParser *parser;
  VcVideoDecoder *video;
  VcAudioDecoder *audio;
  GQueue vbi;
  gsize vbi_queued;
  gboolean has_video;
  guint quiet_fields; /* since data last came */

  VcSpeed speed;
  gboolean paused;
  guint steps;

  VcStamp clock;
  gint stopped_at; /* the parity at which the clock stopped and goes on, or VC_ANY_FIELD */
  gboolean has_picture;
  VcPictureInfo picture; /* on screen */
  gint64 shown_for;      /* stream time since it went up */
  guint fields_held;     /* real time since then */
  guint late_fields;
  gboolean completes_step;
  gboolean active;
};

static void
vbi_packet_free (VbiPacket *packet)
{
  g_bytes_unref (packet->payload);
  g_free (packet);
}

static void
queue_vbi (VcPlayer *self, const VcPacket *packet)
{
  gsize size = MIN (packet->size, LARGEST_VBI_PAYLOAD);
  VbiPacket *vbi;

  if (size < 4 || g_ascii_strncasecmp ((const gchar *) packet->payload, "itv0", 4) != 0)
    return;
  vbi = g_new (VbiPacket, 1);
  *vbi = (VbiPacket){ packet->stamp, g_bytes_new (packet->payload, size) };
  g_queue_push_tail (&self->vbi, vbi);
  self->vbi_queued += size;
}

static GBytes *
pop_vbi (VcPlayer *self)
{
  g_autofree VbiPacket *packet = g_queue_pop_head (&self->vbi);

  self->vbi_queued -= g_bytes_get_size (packet->payload);
  return packet->payload;
}

static void
take_packet (const VcPacket *packet, gpointer user_data)
{
  VcPlayer *self = user_data;

  if (packet->stream_id == VIDEO_STREAM) {
    self->has_video = TRUE;
    vc_video_parser_push (self->parser, packet);
  } else if (packet->stream_id == AUDIO_STREAM) {
    vc_audio_decoder_push (self->audio, packet);
  } else if (packet->stream_id == PRIVATE_STREAM) {
    queue_vbi (self, packet);
  }
}

VcPlayer *
vc_player_new (const VcPlayerSetup *setup)
{
  VcPlayer *self = g_new0 (VcPlayer, 1);

  self->setup = *setup;
  self->demux = vc_demux_new (take_packet, self);
  self->parser = vc_video_parser_new ();
  self->video = vc_video_decoder_new (self->parser, setup->first_frame);
  self->audio = vc_audio_decoder_new ();
  self->speed = VC_NORMAL_SPEED;
  self->clock.time = VC_NO_TIME;
  self->stopped_at = VC_ANY_FIELD;
  return self;
}

void
vc_player_free (VcPlayer *self)
{
  g_queue_clear_full (&self->vbi, (GDestroyNotify) vbi_packet_free);
  vc_audio_decoder_free (self->audio);
  vc_video_decoder_free (self->video);
  vc_video_parser_free (self->parser);
  vc_demux_free (self->demux);
  g_free (self);
}

static gsize
get_queued (const VcPlayer *self)
{
  return vc_video_parser_get_queued (self->parser) + vc_audio_decoder_get_queued (self->audio) +
      self->vbi_queued;
}

gboolean
vc_player_has_room (const VcPlayer *self, gsize size)
{
  return get_queued (self) + MIN (size, LARGEST_BLOCK) <= BUFFER_SIZE;
}

static gboolean
is_nearly_full (const VcPlayer *self)
{
  return !vc_player_has_room (self, LARGEST_BLOCK);
}

gchar *
vc_player_push (VcPlayer *self, const guint8 *data, gsize size)
{
  vc_demux_push (self->demux, data, size);
  /* These must not fill the buffer of a stream that has nothing else to move the clock. */
  while (self->vbi_queued > BUFFER_SIZE / 2)
    g_bytes_unref (pop_vbi (self));
  self->quiet_fields = 0;
  self->active = !self->paused;
  return vc_video_parser_take_refusal (self->parser);
}

void
vc_player_set_speed (VcPlayer *self, const VcSpeed *speed)
{
  self->speed = *speed;
  vc_video_decoder_select (self->video, speed->types, speed->reverse);
}

void
vc_player_pause (VcPlayer *self)
{
  self->paused = TRUE;
}

void
vc_player_resume (VcPlayer *self)
{
  self->paused = FALSE;
  self->steps = 0;
}

void
vc_player_step (VcPlayer *self)
{
  self->paused = TRUE;
  self->steps++;
}

void
vc_player_work (VcPlayer *self)
{
  vc_video_decoder_work (self->video);
}

static gboolean
video_has_ended (const VcPlayer *self)
{
  return self->has_video && !vc_video_parser_in_sequence (self->parser);
}

static gboolean
is_prebuffering (const VcPlayer *self)
{
  gboolean large = vc_video_parser_get_bit_rate (self->parser) > LARGE_PREBUFFER_BIT_RATE;

  return self->setup.prebuffer && self->clock.time == VC_NO_TIME &&
      self->quiet_fields < PREBUFFER_PATIENCE &&
      get_queued (self) < (large ? LARGE_PREBUFFER : SMALL_PREBUFFER) &&
      !(video_has_ended (self) && vc_video_decoder_peek (self->video, 0));
}

static gboolean
is_normal (const VcSpeed *speed)
{
  return speed->numerator == speed->denominator && !speed->reverse;
}

/* By how much `a` comes after `b` in the direction of play. */
static gint64
ahead (const VcPlayer *self, gint64 a, gint64 b)
{
  return self->speed.reverse ? vc_ticks_after (b, a) : vc_ticks_after (a, b);
}

/* The stream time that one field takes. */
static gint64
get_stride (const VcPlayer *self, const VcField *field)
{
  return vc_field_ticks (field->is_50hz) * self->speed.numerator / self->speed.denominator;
}

/* A picture can start on every other field only, so it is due a little early. */
static gint64
get_leeway (const VcPlayer *self, const VcField *field)
{
  return get_stride (self, field) * 3 / 4;
}

static gboolean
picture_is_over (const VcPlayer *self, const VcField *field)
{
  gint64 duration = self->picture.duration;

  if (self->speed.reverse && !(self->speed.types & VC_B_PICTURE))
    duration *= self->speed.b_frames + 1;
  return !self->has_picture || self->shown_for + get_leeway (self, field) >= duration;
}

static gboolean
sound_is_running (const VcPlayer *self)
{
  VcStamp sound;

  return vc_audio_decoder_peek (self->audio, &sound) && sound.epoch == self->clock.epoch &&
      ABS (vc_ticks_after (sound.time, self->clock.time)) < LONGEST_DELAY;
}

static gboolean
is_jump (const VcPlayer *self, const VcPictureInfo *next)
{
  gint64 wait;

  if (!self->has_picture || ahead (self, next->stamp.time, self->picture.stamp.time) <= 0)
    return TRUE;
  wait = ahead (self, next->stamp.time, self->clock.time);
  if (wait < -LONGEST_DELAY)
    return TRUE;
  if (next->stamp.epoch != self->clock.epoch)
    return wait > LONGEST_GAP_BETWEEN_EPOCHS;
  return wait > LONGEST_GAP && !sound_is_running (self);
}

/* The parity at which a picture starts when it is shown for whole frames. */
static gint
get_frame_start (const VcField *field, const VcPictureInfo *picture)
{
  return field->first_field != VC_ANY_FIELD ? field->first_field : MAX (picture->first_field, 0);
}

static gboolean
is_due (const VcPlayer *self, const VcField *field, const VcPictureInfo *next)
{
  gboolean own_order = next->first_field != VC_ANY_FIELD && is_normal (&self->speed);

  if (field->parity != (own_order ? next->first_field : get_frame_start (field, next)))
    return FALSE;
  if (is_jump (self, next))
    return picture_is_over (self, field);
  return ahead (self, next->stamp.time, self->clock.time) <= get_leeway (self, field);
}

static void
put_up (VcPlayer *self, VcPlayerEvents *events)
{
  if (events->picture) {
    vc_picture_free (events->picture);
    events->skipped++;
  }
  events->picture = vc_video_decoder_pop (self->video);
  events->late_fields += self->late_fields;
  self->picture = events->picture->info;
  self->clock.epoch = self->picture.stamp.epoch;
  self->has_picture = TRUE;
  self->shown_for = 0;
  self->fields_held = self->late_fields = 0;
}

static void
show_next (VcPlayer *self, const VcField *field, VcPlayerEvents *events)
{
  const VcPicture *next = vc_video_decoder_peek (self->video, 0);

  if (is_jump (self, &next->info))
    self->clock = next->info.stamp;
  put_up (self, events);
  while ((next = vc_video_decoder_peek (self->video, 0)) && !is_jump (self, &next->info) &&
      ahead (self, next->info.stamp.time, self->clock.time) <= get_stride (self, field) / 2)
    put_up (self, events);
}

static void
extract_vbi (VcPlayer *self, const VcField *field, VcPlayerEvents *events)
{
  const VbiPacket *packet;

  while (!events->vbi && (packet = g_queue_peek_head (&self->vbi))) {
    gint64 wait =
        packet->stamp.time == VC_NO_TIME ? 0 : ahead (self, packet->stamp.time, self->clock.time);
    gboolean near = ABS (wait) < LONGEST_DELAY;

    if (near || packet->stamp.epoch == self->clock.epoch
            ? wait > get_leeway (self, field) && wait < LONGEST_GAP
            : packet->stamp.epoch > self->clock.epoch)
      return;
    events->vbi = pop_vbi (self);
    if (!near)
      g_clear_pointer (&events->vbi, g_bytes_unref);
  }
}

static gboolean
is_audible (const VcSpeed *speed)
{
  gboolean half = 2 * speed->numerator == speed->denominator;
  gboolean one_and_a_half = 2 * speed->numerator == 3 * speed->denominator;

  return !speed->mute && (is_normal (speed) || half || one_and_a_half);
}

static void
run_clock (VcPlayer *self, VcField *field, VcPlayerEvents *events)
{
  gint64 stride = get_stride (self, field);

  if (self->speed.reverse)
    vc_audio_decoder_discard (self->audio);
  else
    vc_audio_decoder_play (self->audio, self->clock, field->samples, field->sample_count);
  if (!is_audible (&self->speed))
    memset (field->samples, 0, sizeof field->samples);
  extract_vbi (self, field, events);
  self->clock.time += self->speed.reverse ? -stride : stride;
  self->shown_for += stride;
  self->stopped_at = VC_ANY_FIELD;
  self->active = TRUE;
}

/* With no picture to come, sound alone moves the clock. */
static gboolean
play_sound_alone (VcPlayer *self, VcField *field, VcPlayerEvents *events)
{
  VcStamp sound;

  if (!vc_audio_decoder_peek (self->audio, &sound) ||
      (vc_video_parser_in_sequence (self->parser) && !is_nearly_full (self)))
    return FALSE;
  if (self->clock.time == VC_NO_TIME || !sound_is_running (self))
    self->clock = sound;
  field->motion = VC_MOTION_STILL;
  field->has_sound = TRUE;
  run_clock (self, field, events);
  return TRUE;
}

static gboolean
awaits_sound (const VcPlayer *self)
{
  return self->setup.waits_for_all && vc_audio_decoder_get_queued (self->audio) == 0 &&
      vc_audio_decoder_get_channels (self->audio) != VC_CHANNELS_UNKNOWN &&
      is_normal (&self->speed) && !video_has_ended (self) && !is_nearly_full (self) &&
      self->quiet_fields < SOUND_PATIENCE;
}

static void
stop_clock (VcPlayer *self, const VcField *field)
{
  if (self->stopped_at == VC_ANY_FIELD && self->has_picture)
    self->stopped_at = field->parity;
}

static void
play (VcPlayer *self, VcField *field, VcPlayerEvents *events)
{
  const VcPicture *next = vc_video_decoder_peek (self->video, 0);

  if (!next && picture_is_over (self, field)) {
    if (play_sound_alone (self, field, events))
      return;
    self->late_fields += self->has_picture && !video_has_ended (self);
    stop_clock (self, field);
  } else if (awaits_sound (self)) {
    stop_clock (self, field);
  } else {
    if (next && is_due (self, field, &next->info))
      show_next (self, field, events);
    self->active = TRUE;
    if (self->has_picture) {
      field->motion = VC_MOTION_PLAYING;
      run_clock (self, field, events);
    }
  }
}

static void
hold (VcPlayer *self, VcField *field, VcPlayerEvents *events)
{
  const VcPicture *next = vc_video_decoder_peek (self->video, 0);

  stop_clock (self, field);
  field->motion = VC_MOTION_STILL;
  if (self->steps == 0 || !next || field->parity != get_frame_start (field, &next->info))
    return;

  self->steps--;
  put_up (self, events);
  self->clock = self->picture.stamp;
  /* Its time is used up by this frame. */
  self->shown_for = self->picture.duration;
  self->clock.time += self->speed.reverse ? -self->shown_for : self->shown_for;
  self->stopped_at = field->parity;
  self->completes_step = TRUE;
  field->motion = VC_MOTION_PLAYING;
  /* Drops the sound that has been stepped over. */
  if (self->speed.reverse)
    vc_audio_decoder_discard (self->audio);
  else
    vc_audio_decoder_play (self->audio, self->picture.stamp, field->samples, field->sample_count);
  memset (field->samples, 0, sizeof field->samples);
}

void
vc_player_begin_field (VcPlayer *self, VcField *field, VcPlayerEvents *events)
{
  gboolean running = self->has_picture && self->stopped_at == VC_ANY_FIELD;
  gboolean finished =
      !vc_video_parser_in_sequence (self->parser) && !vc_video_decoder_peek (self->video, 0);

  *events = (VcPlayerEvents){ 0 };
  field->motion = finished ? VC_MOTION_STILL : VC_MOTION_STALLED;
  self->quiet_fields += self->quiet_fields < G_MAXUINT;

  if (self->completes_step) {
    self->completes_step = FALSE;
    field->motion = VC_MOTION_PLAYING;
  } else if (self->paused && (!running || field->parity == field->first_field)) {
    self->active = FALSE;
    hold (self, field, events);
  } else if (self->stopped_at == !field->parity) {
    /* The clock stands still for whole frames, so that the fields stay in order. */
    self->late_fields += self->late_fields > 0;
  } else {
    self->active = FALSE;
    self->fields_held++;
    if (!is_prebuffering (self))
      play (self, field, events);
  }
}

void
vc_player_get_status (const VcPlayer *self, VcPlayerStatus *status)
{
  gsize fullness =
      get_queued (self) + (gsize) vc_video_decoder_get_queued (self->video) * DECODED_PICTURE_SIZE;

  /* The chip reads its buffer bit by bit, and hosts take a steady figure for the end. */
  if (self->stopped_at == VC_ANY_FIELD && fullness > 0)
    fullness += DECODED_PICTURE_SIZE - 1 - self->fields_held % DECODED_PICTURE_SIZE;
  *status = (VcPlayerStatus){
    .frames = self->has_picture ? vc_video_decoder_get_count (self->video) : 0,
    .shown = self->picture.stamp.time,
    .clock = self->clock.time == VC_NO_TIME ? 0 : self->clock.time,
    .fullness = fullness,
    .active = self->active,
    .channels = vc_audio_decoder_get_channels (self->audio),
  };
}
