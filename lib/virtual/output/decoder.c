/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/decoder.h"

#include "virtual/output/decoder-events.h"
#include "virtual/output/feed.h"
#include "virtual/output/passthrough.h"
#include "virtual/output/player.h"
#include "virtual/output/tv.h"

#define IRQ_FIRMWARE_DMA_DONE (1u << 20)
#define SPEED_FAST (1u << 31)

enum {
  PERIODIC_EVENT_FIELDS = 4,
  /* Bits of GET_DMA_STATUS. */
  DMA_FINISHED = 1 << 1,
  DMA_FAULT = 1 << 2,
  DMA_LIST_FAULT = 1 << 3,
};

typedef enum {
  SOURCE_MPEG,
  SOURCE_ENCODER,
  SOURCE_YUV,
} Source;

typedef enum {
  STOPPED,
  INITIALISING, /* the init clip has come */
  PLAYING,
  DISCARDING, /* stopped at a PTS, but the host may not know it yet */
  PASSING_THROUGH,
  SHOWING_YUV,
} State;

typedef enum {
  ROUTE_STEREO,
  ROUTE_LEFT,
  ROUTE_RIGHT,
  ROUTE_MONO,
  ROUTE_SWAPPED,
} Route;

/* What outlasts a stop. All zeroes is the state after boot. */
typedef struct {
  Source source;
  VcChannels source_channels; /* of the encoder's sound */
  gboolean from_port;
  gboolean prebuffer;
  gboolean nine_buffers;
  Route dual_route;
  Route stereo_route;
  guint32 dma_status[2];
} Settings;

/* What begins anew with each start. */
typedef struct {
  VcPlayerStatus status;
  gboolean paused;
  gboolean paused_black;
  gboolean field_display;
  gint step_field; /* to show alone, or VC_ANY_FIELD */
  gint64 stop_time;
  gboolean has_yuv_frame; /* for this frame time; asking for more would overrun the host's ring */
  guint fields;
} Run;

struct VcDecoder {
  VcCard *card;
  VcFeed *feed;
  VcDecoderEvents events;
  Settings settings;

  State state;
  Run run;
  VcPlayer *player;           /* while PLAYING */
  VcPassthrough *passthrough; /* while PASSING_THROUGH */

  struct {
    guint64 *decoded;
    guint64 *shown;
    guint64 *skipped;
    guint64 *damaged;
    guint64 *repeated;
    guint64 *underruns;
  } stats;
};

VcDecoder *
vc_decoder_new (VcCard *card)
{
  VcDecoder *self = g_new0 (VcDecoder, 1);

  self->card = card;
  self->feed = vc_feed_new (card);
  self->stats.decoded = vc_stat (card, "frames-decoded");
  self->stats.shown = vc_stat (card, "frames-shown");
  self->stats.skipped = vc_stat (card, "frames-skipped");
  self->stats.damaged = vc_stat (card, "frames-damaged");
  self->stats.repeated = vc_stat (card, "frames-repeated");
  self->stats.underruns = vc_stat (card, "decoder-underruns");
  return self;
}

static void
enter (VcDecoder *self, State state)
{
  g_clear_pointer (&self->player, vc_player_free);
  g_clear_pointer (&self->passthrough, vc_passthrough_free);
  self->run.status.fullness = 0;
  self->state = state;
}

void
vc_decoder_free (VcDecoder *self)
{
  enter (self, STOPPED);
  vc_feed_free (self->feed);
  g_free (self);
}

gboolean
vc_decoder_configure (VcDecoder *self, GError **error)
{
  return vc_feed_configure (self->feed, error);
}

void
vc_decoder_boot (VcDecoder *self)
{
  self->events = (VcDecoderEvents){ 0 };
  self->settings = (Settings){ 0 };
  self->run = (Run){ 0 };
  vc_feed_boot (self->feed);
}

void
vc_decoder_halt (VcDecoder *self)
{
  enter (self, STOPPED);
  vc_feed_withdraw (self->feed);
}

static void
request_data (VcDecoder *self)
{
  if (self->settings.from_port)
    return;
  if (self->state == SHOWING_YUV && !self->run.has_yuv_frame)
    vc_feed_request (self->feed, VC_FEED_YUV, 0);
  else if (self->state == DISCARDING ||
      (self->player && vc_player_has_room (self->player, vc_feed_get_block_size (self->feed))))
    vc_feed_request (self->feed, VC_FEED_MPEG, self->run.status.fullness);
}

static void
update_status (VcDecoder *self)
{
  VcPlayerStatus before = self->run.status;

  vc_player_get_status (self->player, &self->run.status);
  *self->stats.decoded += self->run.status.frames - before.frames;
  if (self->run.status.channels != before.channels)
    vc_events_notify (&self->events, self->card, VC_EVENT_AUDIO_MODE, self->run.status.channels);
}

static void
go_black (VcDecoder *self)
{
  vc_tv_keep (self->card->output->tv);
  vc_video_plane_set_black (self->card->output->video, TRUE);
}

static void
resume (VcDecoder *self)
{
  if (self->run.paused_black)
    vc_video_plane_set_black (self->card->output->video, FALSE);
  self->run.paused = self->run.paused_black = FALSE;
  self->run.step_field = VC_ANY_FIELD;
  if (self->player)
    vc_player_resume (self->player);
}

static void
start (VcDecoder *self, guint first_frame)
{
  static const State states[] = { PLAYING, PASSING_THROUGH, SHOWING_YUV };
  VcPlayerSetup setup = { first_frame, self->settings.prebuffer, vc_waits_for_host (self->card) };

  if (self->state == states[self->settings.source]) {
    resume (self);
    return;
  }
  vc_feed_withdraw (self->feed);
  enter (self, states[self->settings.source]);
  self->run = (Run){
    .status.channels = VC_CHANNELS_UNKNOWN, .step_field = VC_ANY_FIELD, .stop_time = VC_NO_TIME
  };
  if (self->state == PLAYING)
    self->player = vc_player_new (&setup);
  else if (self->state == PASSING_THROUGH)
    self->passthrough = vc_passthrough_new ();
  vc_events_notify (&self->events, self->card, VC_EVENT_STARTED, 0);
}

static void
stop (VcDecoder *self, const guint32 *data)
{
  gint64 pts = (gint64) (data[2] & 1) << 32 | data[1];

  if (data[0])
    go_black (self);
  if (pts && self->state == PLAYING)
    self->run.stop_time = pts * VC_TICKS_PER_PTS;
  else if (!pts || self->state != DISCARDING)
    vc_decoder_halt (self);
}

static void
pause_playback (VcDecoder *self, gboolean black)
{
  if (self->state == STOPPED)
    return;
  if (black)
    go_black (self);
  self->run.paused = TRUE;
  self->run.paused_black |= black;
  if (self->player)
    vc_player_pause (self->player);
}

static void
set_speed (VcDecoder *self, const guint32 *data)
{
  guint factor = data[0] & 0xFF;
  VcSpeed speed = { 1, 1, data[1] != 0, data[2], data[3], data[4] != 0 };

  if (data[2] != 1 && data[2] != 3 && data[2] != 7) {
    vc_violation (self->card, "Picture mask %u in SET_PLAYBACK_SPEED does not exist", data[2]);
    return;
  }
  if (speed.reverse && speed.types & VC_B_PICTURE && !self->settings.nine_buffers)
    vc_violation (self->card, "Reverse play with B pictures corrupts the picture");
  if (factor > 0) {
    /* In halves: factor 1 stands for 1.5. */
    guint halves = factor == 1 ? 3 : 2 * factor;

    speed.numerator = data[0] & SPEED_FAST ? MIN (halves, 4) : 2;
    speed.denominator = data[0] & SPEED_FAST ? 2 : halves;
  }
  self->run.field_display = data[5] != 0;
  if (self->player)
    vc_player_set_speed (self->player, &speed);
  resume (self);
}

static void
step (VcDecoder *self, guint32 unit)
{
  gint field = unit == 1 || unit == 2 ? (gint) unit - 1 : VC_ANY_FIELD;
  gboolean same_picture = self->run.step_field == 0 && field == 1;

  if (!self->player)
    return;
  self->run.paused = TRUE;
  self->run.step_field = field;
  if (same_picture)
    vc_video_plane_select_field (self->card->output->video, field);
  else
    vc_player_step (self->player);
}

static void
take_mpeg (VcDecoder *self, guint32 size)
{
  g_autofree gchar *refusal = NULL;
  const guint8 *block;

  if (vc_feed_take_init_clip (self->feed, size)) {
    enter (self, INITIALISING);
    vc_video_plane_prime (self->card->output->video);
    return;
  }
  if (!(block = vc_feed_take (self->feed, size)) || !self->player)
    return;
  refusal = vc_player_push (self->player, block, size);
  if (refusal)
    vc_violation (
        self->card, "Video of %s was sent; the decoder takes 4:2:0 up to 720x576", refusal);
  update_status (self);
}

static void
take_block (VcDecoder *self, const guint32 *data)
{
  guint32 status = data[0] ? vc_dma_run_list (self->card, FALSE, data[0]) : 0;
  guint32 faults = (status & CX_DMA_TO_CARD_ERROR ? DMA_FAULT : 0) |
      (status & CX_DMA_LIST_ERROR ? DMA_LIST_FAULT : 0);

  self->settings.dma_status[0] = DMA_FINISHED | faults;
  self->settings.dma_status[1] = data[2];
  if (data[0])
    vc_irq_raise (self->card, IRQ_FIRMWARE_DMA_DONE);
  if (faults)
    return;
  /* A block that was under way when the host stopped the decoder is ignored. */
  if (data[2] == VC_FEED_MPEG && (self->state == PLAYING || self->state == DISCARDING)) {
    take_mpeg (self, data[1]);
  } else if (data[2] == VC_FEED_YUV && self->state == SHOWING_YUV) {
    self->run.has_yuv_frame = TRUE;
    vc_feed_withdraw (self->feed);
  }
}

static void
set_source (VcDecoder *self, guint32 source)
{
  if (source > SOURCE_YUV)
    vc_violation (self->card, "Decoder source %u does not exist", source);
  else
    self->settings.source = source;
}

static void
set_route (Route *route, guint32 value)
{
  if (value <= ROUTE_SWAPPED)
    *route = value;
}

static void
put_time (guint32 *data, gint64 ticks)
{
  data[0] = (guint32) vc_ticks_to_pts (ticks);
  data[1] = vc_ticks_to_pts (ticks) >> 32;
}

/* The commands that leave the player alone. */
static gboolean
run_setting (VcDecoder *self, CxCommandCode code, guint32 *data)
{
  switch (code) {
    case CX_DEC_SET_DMA_BLOCK_SIZE:
      vc_feed_set_block_size (self->feed, data[0]);
      break;
    case CX_DEC_GET_XFER_INFO:
      vc_feed_describe (self->feed, self->state == SHOWING_YUV ? VC_FEED_YUV : VC_FEED_MPEG,
          self->run.status.fullness, data);
      break;
    case CX_DEC_GET_DMA_STATUS:
      memcpy (data, self->settings.dma_status, sizeof self->settings.dma_status);
      break;
    case CX_DEC_SET_STREAM_INPUT:
      self->settings.from_port = data[0] != 0;
      break;
    case CX_DEC_GET_TIMING_INFO:
      data[0] = self->run.status.frames;
      put_time (data + 1, self->run.status.shown);
      put_time (data + 3, self->run.status.clock);
      break;
    case CX_DEC_SET_AUDIO_MODE:
      set_route (&self->settings.dual_route, data[0]);
      set_route (&self->settings.stereo_route, data[1]);
      break;
    case CX_DEC_SET_EVENT_NOTIFICATION:
      vc_events_subscribe (&self->events, self->card, data);
      break;
    case CX_DEC_SET_DISPLAY_BUFFERS:
      self->settings.nine_buffers = data[0] != 0;
      break;
    case CX_DEC_EXTRACT_VBI:
      vc_events_set_up_vbi (&self->events, data);
      break;
    case CX_DEC_SET_DECODER_SOURCE:
      set_source (self, data[0]);
      self->settings.source_channels = data[3] >> 8 & 3;
      break;
    case CX_DEC_SET_PREBUFFERING:
      self->settings.prebuffer = data[0] != 0;
      break;
    default:
      return FALSE;
  }
  return TRUE;
}

gboolean
vc_decoder_command (VcDecoder *self, CxCommand *command)
{
  guint32 *data = command->data;

  if (run_setting (self, command->code, data))
    return TRUE;
  vc_work_wait (self->card);
  switch (command->code) {
    case CX_DEC_START_PLAYBACK:
      start (self, data[0]);
      break;
    case CX_DEC_STOP_PLAYBACK:
      stop (self, data);
      break;
    case CX_DEC_SET_PLAYBACK_SPEED:
      set_speed (self, data);
      break;
    case CX_DEC_STEP_VIDEO:
      step (self, data[0]);
      break;
    case CX_DEC_SCHED_DMA_FROM_HOST:
      take_block (self, data);
      break;
    case CX_DEC_PAUSE_PLAYBACK:
      pause_playback (self, data[0] != 0);
      break;
    default:
      return FALSE;
  }
  request_data (self);
  return TRUE;
}

void
vc_decoder_pass_through (VcDecoder *self, const VcAnalogueFrame *frame)
{
  if (self->passthrough && !self->run.paused)
    vc_passthrough_push (self->passthrough, frame);
}

void
vc_decoder_work (VcDecoder *self)
{
  VcPlayer *player = self->player;

  if (!player)
    return;
  vc_work_begin (self->card);
  vc_player_work (player);
  vc_work_end (self->card);
}

static void
show_picture (VcDecoder *self, const VcPicture *picture)
{
  VcVideoPlane *plane = self->card->output->video;
  const AVFrame *frame = picture->frame;
  const VcPictureInfo *info = &picture->info;
  VcVideoFrame view = { { frame->data[0], frame->data[1], frame->data[2] },
    { frame->linesize[0], frame->linesize[1], frame->linesize[2] }, frame->width, frame->height,
    info->interlaced };

  vc_video_plane_show (plane, &view);
  if (self->run.step_field != VC_ANY_FIELD)
    vc_video_plane_select_field (plane, self->run.step_field);
  else if (self->run.field_display)
    vc_video_plane_select_field (plane, info->first_field);
  (*self->stats.shown)++;
  *self->stats.damaged += picture->damaged;
  vc_trace (self->card, "picture", "%" G_GUINT64_FORMAT " %c", vc_ticks_to_pts (info->stamp.time),
      info->type == VC_I_PICTURE       ? 'I'
          : info->type == VC_P_PICTURE ? 'P'
                                       : 'B');
}

static void
play_field (VcDecoder *self, VcField *field)
{
  VcPlayerEvents events;

  vc_player_begin_field (self->player, field, &events);
  update_status (self);
  *self->stats.skipped += events.skipped;
  *self->stats.underruns += events.late_fields > 0;
  *self->stats.repeated += (events.late_fields + 1) / 2;
  if (events.vbi) {
    vc_events_deliver_vbi (&self->events, self->card, events.vbi);
    g_bytes_unref (events.vbi);
  }
  if (!events.picture)
    return;

  field->new_picture = TRUE;
  show_picture (self, events.picture);
  vc_picture_free (events.picture);
  if (self->run.stop_time != VC_NO_TIME &&
      vc_ticks_after (self->run.status.shown, self->run.stop_time) >= 0)
    enter (self, DISCARDING);
}

static void
route_sound (const VcDecoder *self, VcField *field)
{
  const Settings *settings = &self->settings;
  VcChannels channels = self->passthrough ? settings->source_channels : self->run.status.channels;
  Route route = channels == VC_CHANNELS_DUAL ? settings->dual_route : settings->stereo_route;

  for (guint i = 0; i < field->sample_count && route != ROUTE_STEREO; i++) {
    VcSample in = field->samples[i];
    gint16 mean = (in.left + in.right) / 2;
    VcSample routed[] = { in, { in.left, in.left }, { in.right, in.right }, { mean, mean },
      { in.right, in.left } };

    field->samples[i] = routed[route];
  }
}

void
vc_decoder_begin_field (VcDecoder *self, VcField *field)
{
  if (self->state == STOPPED)
    return;
  if (self->player)
    play_field (self, field);
  else if (self->passthrough)
    vc_passthrough_begin_field (self->passthrough, field, self->card->output->video);
  route_sound (self, field);
  self->run.has_yuv_frame &= field->parity != 0;
  request_data (self);

  if (field->parity == 0)
    vc_events_notify (&self->events, self->card, VC_EVENT_FRAME, self->run.status.frames);
  if (++self->run.fields % PERIODIC_EVENT_FIELDS == 0)
    vc_events_notify (&self->events, self->card, VC_EVENT_PERIODIC, 0);
}

VcPace
vc_decoder_get_pace (const VcDecoder *self)
{
  if (self->state == STOPPED || self->state == INITIALISING)
    return VC_PACE_IDLE;
  if (self->state != PLAYING || self->run.paused)
    return VC_PACE_STEADY;
  return self->run.status.active ? VC_PACE_STREAM : VC_PACE_WAITING;
}
