/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xinput.h"

#include "playback/gstcx2341xpuller.h"

/* Time for a live stream to fill blocks and be reordered, and for its sound, which multiplexers
 * send later than its pictures. */
#define LIVE_LATENCY (700 * GST_MSECOND)

/* What exists from PAUSED up. Queries and events from any thread hold a reference. */
typedef struct {
  GstCx2341xPresenter *presenter;
  GstCx2341xPuller *puller;
  guint program;
  gboolean bypass;
  guint users;
} Session;

struct GstCx2341xInput {
  GstCx2341xStage stage;
  GstCx2341xTimeMap map;
  GCancellable *cancellable;
  GstPadActivateFunction base_activate;
  GstPadActivateModeFunction base_activate_mode;
  GstPadChainFunction base_chain;
  gboolean switching_mode;

  GMutex lock; /* guards `session` against its end, and its `users` */
  GCond idle;
  Session *session;

  /* The streaming thread's, in push mode. */
  gboolean raw;
  gboolean elementary;
  gboolean parsed;
  GstSegment segment;
  GstClockTime next_base; /* the running time of a stream of bytes that follows another */
  gboolean begun;         /* a run of the playback */
  gboolean ended;
  gboolean has_data;
  gboolean labels_all; /* not only the first buffer */
};

#define INPUT_KEY "cx2341x-input"

static GstCx2341xInput *
get_input (GstPad *pad)
{
  return g_object_get_data (G_OBJECT (pad), INPUT_KEY);
}

static Session *
enter (GstCx2341xInput *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->session)
    self->session->users++;
  return self->session;
}

static void
leave (GstCx2341xInput *self, Session *session)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (--session->users == 0)
    g_cond_broadcast (&self->idle);
}

static gboolean
is_live (GstPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (pad, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

static gboolean
begin_run (GstCx2341xInput *self, GError **error)
{
  const gboolean timed = self->segment.format == GST_FORMAT_TIME;
  GstSegment segment = self->segment;

  if (self->begun)
    return TRUE;
  if (!timed) {
    gst_segment_init (&segment, GST_FORMAT_TIME);
    segment.base = self->next_base;
  }
  gst_cx2341x_time_map_reset (&self->map, &segment, timed);

  /* Labels run forward even in reverse, where upstream hands over the GOPs last first. */
  const Cx2341xRun run = {
    .program = self->session->program,
    .rate = ABS (segment.rate),
    .keys_only = segment.rate < 0 || (segment.flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS),
    .from = timed && self->elementary && segment.rate > 0
        ? gst_cx2341x_time_map_label (&self->map, segment.start + segment.offset)
        : CX2341X_NO_TIME,
  };

  if (!cx2341x_playback_begin (self->stage.playback, &run, error))
    return FALSE;
  gst_cx2341x_presenter_engage (self->session->presenter);
  /* The times on a multiplex that is not live say when it was read, at best. */
  self->labels_all = self->elementary || is_live (self->stage.sink->sinkpad);
  self->begun = TRUE;
  self->ended = self->has_data = FALSE;
  return TRUE;
}

static gint64
get_label (GstCx2341xInput *self, const GstBuffer *buffer)
{
  const gboolean by_pts = self->elementary || GST_BUFFER_PTS_IS_VALID (buffer);

  if (self->has_data && !self->labels_all)
    return CX2341X_NO_TIME;
  return gst_cx2341x_time_map_label (
      &self->map, by_pts ? GST_BUFFER_PTS (buffer) : GST_BUFFER_DTS (buffer));
}

static gboolean
is_beyond_segment (const GstCx2341xInput *self, const GstBuffer *buffer)
{
  return self->parsed && self->segment.format == GST_FORMAT_TIME && self->segment.rate > 0 &&
      GST_BUFFER_PTS_IS_VALID (buffer) && GST_BUFFER_PTS (buffer) >= self->segment.stop;
}

static GstFlowReturn
write_buffer (GstCx2341xInput *self, GstBuffer *buffer)
{
  g_autoptr (GError) error = NULL;
  GstMapInfo info;

  if (!begin_run (self, &error))
    return gst_cx2341x_card_fail (self->stage.card, error);
  if (self->ended || is_beyond_segment (self, buffer))
    return GST_FLOW_EOS;
  if (!gst_buffer_map (buffer, &info, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self->stage.sink, RESOURCE, READ, ("A buffer cannot be read."), (NULL));
    return GST_FLOW_ERROR;
  }

  const gboolean written = cx2341x_playback_write (self->stage.playback, info.data, info.size,
      get_label (self, buffer), self->cancellable, &error);

  self->has_data |= info.size > 0;
  gst_buffer_unmap (buffer, &info);
  return written ? GST_FLOW_OK : gst_cx2341x_card_fail (self->stage.card, error);
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstCx2341xInput *self = get_input (pad);

  if (!self->session || self->session->bypass || self->raw)
    return self->base_chain (pad, parent, buffer);

  const GstFlowReturn flow = write_buffer (self, buffer);

  gst_buffer_unref (buffer);
  return flow;
}

static GstFlowReturn
chain_list (GstPad *pad, GstObject *parent, GstBufferList *list)
{
  GstFlowReturn flow = GST_FLOW_OK;

  for (guint i = 0; i < gst_buffer_list_length (list) && flow == GST_FLOW_OK; i++)
    flow = chain (pad, parent, gst_buffer_ref (gst_buffer_list_get (list, i)));
  gst_buffer_list_unref (list);
  return flow;
}

static gboolean
finish_run (GstCx2341xInput *self)
{
  g_autoptr (GError) error = NULL;

  if (self->ended)
    return TRUE;
  if (!begin_run (self, &error) ||
      !cx2341x_playback_finish (self->stage.playback, self->cancellable, &error)) {
    gst_cx2341x_card_fail (self->stage.card, error);
    return FALSE;
  }
  self->ended = TRUE;
  return TRUE;
}

/* Plays what is queued to its end, for a stream that cannot follow it seamlessly. */
static gboolean
close_run (GstCx2341xInput *self)
{
  GstCx2341xPresenter *presenter = self->session->presenter;

  if (self->begun && self->has_data) {
    if (!finish_run (self) || !gst_cx2341x_presenter_drain (presenter))
      return FALSE;
    self->next_base = MAX (gst_cx2341x_time_map_to_running_time (&self->map,
                               MAX (cx2341x_playback_get_position (self->stage.playback), 0)),
        0);
  }
  gst_cx2341x_presenter_disengage (presenter);
  self->begun = self->ended = FALSE;
  return TRUE;
}

static gboolean
take_caps (GstCx2341xInput *self, GstEvent *event)
{
  GstCaps *caps = NULL;
  gboolean system = TRUE;

  gst_event_parse_caps (event, &caps);

  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const gboolean raw = gst_structure_has_name (structure, "video/x-raw");

  gst_structure_get_boolean (structure, "systemstream", &system);
  if (self->begun && (raw || self->elementary != !system) && !close_run (self))
    return FALSE;
  self->raw = raw;
  self->elementary = !system;
  self->parsed = FALSE;
  gst_structure_get_boolean (structure, "parsed", &self->parsed);
  return TRUE;
}

static gboolean
take_segment (GstCx2341xInput *self, GstEvent *event)
{
  const GstSegment before = self->segment;

  gst_event_copy_segment (event, &self->segment);
  if (!self->begun)
    return TRUE;
  if (!self->has_data || self->segment.format != before.format || self->segment.rate != before.rate)
    return close_run (self);
  if (self->segment.format == GST_FORMAT_TIME)
    gst_cx2341x_time_map_append (&self->map, &self->segment);
  return TRUE;
}

static gboolean
take_gap (GstCx2341xInput *self)
{
  g_autoptr (GError) error = NULL;

  if (!begin_run (self, &error)) {
    gst_cx2341x_card_fail (self->stage.card, error);
    return FALSE;
  }
  gst_cx2341x_presenter_expect_gap (self->session->presenter);
  return TRUE;
}

/* Returns whether the base class should see it too. */
static gboolean
take_eos (GstCx2341xInput *self, GstEvent *event, gboolean *result)
{
  /* A timed stream may be empty by design, as when a recording is stopped at once. */
  if (self->segment.format == GST_FORMAT_TIME && !(self->begun && self->has_data))
    return *result = close_run (self);
  *result = finish_run (self);
  if (*result)
    gst_cx2341x_presenter_end (self->session->presenter, gst_event_ref (event));
  return FALSE;
}

static void
stop_flush (GstCx2341xInput *self, const Session *session)
{
  static const Cx2341xRun idle = { .rate = 1, .from = CX2341X_NO_TIME };
  g_autoptr (GError) error = NULL;

  gst_cx2341x_presenter_flush_stop (session->presenter);
  if (self->begun && !cx2341x_playback_begin (self->stage.playback, &idle, &error))
    gst_cx2341x_card_fail (self->stage.card, error);
  g_cancellable_reset (self->cancellable);
  self->begun = self->ended = FALSE;
  self->next_base = 0;
}

static void
start_flush (GstCx2341xInput *self, const Session *session)
{
  g_cancellable_cancel (self->cancellable);
  gst_cx2341x_presenter_flush_start (session->presenter);
}

/* Returns whether the base class should see it too. */
static gboolean
take_event (GstCx2341xInput *self, const Session *session, GstEvent *event, gboolean *result)
{
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      start_flush (self, session);
      return TRUE;
    case GST_EVENT_FLUSH_STOP:
      /* It can come alone, and the presenter may be waiting in the base class. */
      if (!g_cancellable_is_cancelled (self->cancellable)) {
        start_flush (self, session);
        self->stage.base_event (
            self->stage.sink->sinkpad, GST_OBJECT (self->stage.sink), gst_event_new_flush_start ());
      }
      stop_flush (self, session);
      return TRUE;
    case GST_EVENT_STREAM_START:
      return *result = !self->ended || close_run (self);
    case GST_EVENT_CAPS:
      return *result = take_caps (self, event);
    case GST_EVENT_SEGMENT:
      return *result = take_segment (self, event);
    case GST_EVENT_GAP:
      *result = self->raw || take_gap (self);
      return self->raw;
    case GST_EVENT_EOS:
      return self->raw || take_eos (self, event, result);
    default:
      return TRUE;
  }
}

static gboolean
handle_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstCx2341xInput *self = get_input (pad);
  Session *session = enter (self);
  gboolean result = TRUE;
  gboolean forward = TRUE;

  if (session) {
    /* In pull mode the stream is in our hands, and what upstream says of it does not count. */
    if (GST_PAD_MODE (pad) == GST_PAD_MODE_PULL)
      forward = GST_EVENT_TYPE (event) == GST_EVENT_TAG;
    else if (!session->bypass)
      forward = take_event (self, session, event, &result);
    leave (self, session);
  }
  if (forward)
    return self->stage.base_event (pad, parent, event);
  gst_event_unref (event);
  return result;
}

/* To the base class, the pad is always in push mode: its own pull mode is for bytes. */
static gboolean
activate_mode (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstCx2341xInput *self = get_input (pad);

  if (self->switching_mode)
    return TRUE;
  if (!active && self->session)
    start_flush (self, self->session);
  if (!active && mode == GST_PAD_MODE_PULL && self->session)
    gst_cx2341x_puller_stop (self->session->puller);
  return self->base_activate_mode (pad, parent, GST_PAD_MODE_PUSH, active);
}

static gboolean
activate (GstPad *pad, GstObject *parent)
{
  GstCx2341xInput *self = get_input (pad);

  if (!self->base_activate (pad, parent))
    return FALSE;
  if (!self->session || self->session->bypass)
    return TRUE;
  /* The pad may be activated anew while the element stays in PAUSED. */
  if (g_cancellable_is_cancelled (self->cancellable))
    stop_flush (self, self->session);
  if (!gst_cx2341x_puller_is_possible (pad))
    return TRUE;

  self->switching_mode = TRUE;
  const gboolean pulling = gst_pad_activate_mode (pad, GST_PAD_MODE_PULL, TRUE);
  const gboolean active = pulling || gst_pad_activate_mode (pad, GST_PAD_MODE_PUSH, TRUE);
  self->switching_mode = FALSE;

  return pulling ? gst_cx2341x_puller_start (self->session->puller) : active;
}

GstCx2341xInput *
gst_cx2341x_input_new (GstBaseSink *sink, GstCx2341xCard *card, GstCx2341xClock *clock)
{
  GstCx2341xInput *self = g_new0 (GstCx2341xInput, 1);
  GstPad *pad = sink->sinkpad;

  self->stage = (GstCx2341xStage){ sink, GST_PAD_EVENTFUNC (pad), card, NULL, clock, &self->map };
  self->base_activate = GST_PAD_ACTIVATEFUNC (pad);
  self->base_activate_mode = GST_PAD_ACTIVATEMODEFUNC (pad);
  self->base_chain = GST_PAD_CHAINFUNC (pad);
  self->cancellable = g_cancellable_new ();
  gst_cx2341x_time_map_init (&self->map);
  g_mutex_init (&self->lock);
  g_cond_init (&self->idle);

  g_object_set_data (G_OBJECT (pad), INPUT_KEY, self);
  gst_pad_set_activate_function (pad, activate);
  gst_pad_set_activatemode_function (pad, activate_mode);
  gst_pad_set_event_function (pad, handle_event);
  gst_pad_set_chain_function (pad, chain);
  gst_pad_set_chain_list_function (pad, chain_list);
  return self;
}

void
gst_cx2341x_input_free (GstCx2341xInput *self)
{
  g_object_unref (self->cancellable);
  gst_cx2341x_time_map_clear (&self->map);
  g_cond_clear (&self->idle);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
gst_cx2341x_input_start (
    GstCx2341xInput *self, Cx2341xPlayback *playback, guint program, gboolean bypass)
{
  Session *session = g_new0 (Session, 1);

  self->stage.playback = playback;
  session->program = program;
  session->bypass = bypass;
  session->presenter = gst_cx2341x_presenter_new (&self->stage);
  session->puller = gst_cx2341x_puller_new (
      &self->stage, &(GstCx2341xPullerSetup){ session->presenter, self->cancellable, program });
  g_cancellable_reset (self->cancellable);
  gst_segment_init (&self->segment, GST_FORMAT_BYTES);
  self->raw = self->elementary = self->parsed = self->begun = self->ended = FALSE;
  self->next_base = 0;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->session = session;
}

void
gst_cx2341x_input_pause (GstCx2341xInput *self)
{
  if (self->session)
    gst_cx2341x_presenter_pause (self->session->presenter);
}

void
gst_cx2341x_input_stop (GstCx2341xInput *self)
{
  g_mutex_lock (&self->lock);
  Session *session = g_steal_pointer (&self->session);

  while (session && session->users > 0)
    g_cond_wait (&self->idle, &self->lock);
  g_mutex_unlock (&self->lock);

  if (session) {
    gst_cx2341x_puller_free (session->puller);
    gst_cx2341x_presenter_free (session->presenter);
    g_free (session);
  }
}

void
gst_cx2341x_input_update (GstCx2341xInput *self)
{
  Session *session = enter (self);

  if (session) {
    gst_cx2341x_presenter_update (session->presenter);
    leave (self, session);
  }
}

static gboolean
is_pulling (const GstCx2341xInput *self)
{
  GstPad *pad = self->stage.sink->sinkpad;

  GST_OBJECT_LOCK (pad);
  const gboolean pulling = GST_PAD_MODE (pad) == GST_PAD_MODE_PULL;
  GST_OBJECT_UNLOCK (pad);
  return pulling;
}

static gboolean
answer_position (GstCx2341xInput *self, const Session *session, GstQuery *query)
{
  const gint64 time = gst_cx2341x_presenter_is_engaged (session->presenter)
      ? cx2341x_playback_get_position (self->stage.playback)
      : CX2341X_NO_TIME;
  const GstClockTime position = gst_cx2341x_time_map_to_stream_time (&self->map, time);

  gst_query_set_position (query, GST_FORMAT_TIME, (gint64) position);
  return GST_CLOCK_TIME_IS_VALID (position);
}

static gboolean
answer_for_file (GstCx2341xInput *self, const Session *session, GstQuery *query)
{
  const GstClockTime duration = gst_cx2341x_puller_get_duration (session->puller);
  const gboolean known = GST_CLOCK_TIME_IS_VALID (duration);
  GstSegment segment;

  gst_cx2341x_time_map_get_segment (&self->map, &segment);
  if (GST_QUERY_TYPE (query) == GST_QUERY_SEEKING) {
    gst_query_set_seeking (query, GST_FORMAT_TIME, known, 0, (gint64) duration);
  } else if (GST_QUERY_TYPE (query) == GST_QUERY_SEGMENT) {
    gst_query_set_segment (query, segment.rate, GST_FORMAT_TIME, (gint64) segment.start,
        (gint64) MIN (segment.stop, duration));
  } else {
    gst_query_set_duration (query, GST_FORMAT_TIME, (gint64) duration);
    return known;
  }
  return TRUE;
}

static gboolean
is_about_time (GstQuery *query)
{
  GstFormat format = GST_FORMAT_UNDEFINED;

  if (GST_QUERY_TYPE (query) == GST_QUERY_POSITION)
    gst_query_parse_position (query, &format, NULL);
  else if (GST_QUERY_TYPE (query) == GST_QUERY_DURATION)
    gst_query_parse_duration (query, &format, NULL);
  else if (GST_QUERY_TYPE (query) == GST_QUERY_SEEKING)
    gst_query_parse_seeking (query, &format, NULL, NULL, NULL);
  return format == GST_FORMAT_TIME || GST_QUERY_TYPE (query) == GST_QUERY_SEGMENT;
}

gboolean
gst_cx2341x_input_query (GstCx2341xInput *self, GstQuery *query, gboolean *result)
{
  Session *session = is_about_time (query) ? enter (self) : NULL;

  if (!session)
    return FALSE;

  const gboolean position = GST_QUERY_TYPE (query) == GST_QUERY_POSITION;
  const gboolean ours =
      is_pulling (self) || (position && gst_cx2341x_presenter_is_engaged (session->presenter));

  if (ours)
    *result = (position ? answer_position : answer_for_file) (self, session, query);
  leave (self, session);
  return ours;
}

gboolean
gst_cx2341x_input_send_event (GstCx2341xInput *self, GstEvent *event, gboolean *result)
{
  Session *session = enter (self);
  gboolean ours = FALSE;

  if (!session)
    return FALSE;
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK && is_pulling (self)) {
    ours = TRUE;
    *result = gst_cx2341x_puller_seek (session->puller, event);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_STEP &&
      (is_pulling (self) || gst_cx2341x_presenter_is_engaged (session->presenter))) {
    ours = TRUE;
    *result = gst_cx2341x_presenter_step (session->presenter, event);
  }
  leave (self, session);
  return ours;
}

void
gst_cx2341x_input_add_latency (GstCx2341xInput *self, GstQuery *query)
{
  Session *session = enter (self);
  gboolean live = FALSE;
  GstClockTime min = 0;
  GstClockTime max = 0;

  if (!session)
    return;
  gst_query_parse_latency (query, &live, &min, &max);
  /* The base class calls itself live whenever it syncs. */
  if (live && gst_cx2341x_presenter_is_engaged (session->presenter) &&
      is_live (self->stage.sink->sinkpad)) {
    gst_query_set_latency (
        query, TRUE, min + LIVE_LATENCY, GST_CLOCK_TIME_IS_VALID (max) ? max + LIVE_LATENCY : max);
  }
  leave (self, session);
}
