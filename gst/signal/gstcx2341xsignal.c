/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/gstcx2341xsignal.h"

#include "signal/gstcx2341xsignalbalance.h"
#include "signal/gstcx2341xsignalrequest.h"

#include <gst/audio/streamvolume.h>
#include <math.h>
#include <string.h>

#define BIT GST_CX2341X_SETTING_BIT
#define CHANNEL GST_CX2341X_SETTING_CHANNEL
#define CHANNEL_LIST GST_CX2341X_SETTING_CHANNEL_LIST
#define CONTROL_COUNT (CX2341X_CONTROL_SIGNAL + 1)

#define VOLUME_PER_DECIBEL 512

/* A property's id is GST_CX2341X_SIGNAL_FIRST_PROP plus its index here. */
static const gchar *const property_names[GST_CX2341X_SETTING_COUNT] = { "input", "audio-input",
  "norm", "frequency", "radio", "brightness", "contrast", "saturation", "hue", "volume", "mute",
  "signal", "channel", "channel-list" };

static const gint defaults[GST_CX2341X_SETTING_COUNT] = {
  [CX2341X_CONTROL_BRIGHTNESS] = 128,
  [CX2341X_CONTROL_CONTRAST] = 64,
  [CX2341X_CONTROL_SATURATION] = 64,
  [CX2341X_CONTROL_VOLUME] = CX2341X_UNITY_VOLUME,
};

struct GstCx2341xSignal {
  GstCx2341xCard *card;

  GMutex apply_lock; /* held across start, stop and each change; taken before `lock` */
  GstCx2341xSignalRequest accepted;

  GMutex lock;
  GstCx2341xSignalRequest request;
  gdouble volume;        /* as it was given, which is finer than the card's steps */
  guint pending;         /* settings that the card has not been given yet */
  guint applying;        /* those that it is being given */
  Cx2341xDevice *device; /* between start and stop; written under both locks */
  const Cx2341xCardInfo *info;
  gint values[CONTROL_COUNT]; /* the card's */
  guint known;
  guint unannounced;
  gboolean had_signal;
};

static void
install (GObjectClass *object_class, gint setting, GParamSpec *spec)
{
  g_object_class_install_property (object_class, GST_CX2341X_SIGNAL_FIRST_PROP + setting, spec);
}

#define FLAGS (G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING)
#define CONTROLLABLE (FLAGS | GST_PARAM_CONTROLLABLE)

static void
install_name (GObjectClass *object_class, gint setting, const gchar *nick, const gchar *blurb)
{
  install (object_class, setting,
      g_param_spec_string (property_names[setting], nick, blurb, NULL, FLAGS));
}

static void
install_picture_control (
    GObjectClass *object_class, gint setting, const gchar *nick, gint minimum, gint maximum)
{
  g_autofree gchar *blurb = g_strdup_printf (
      "%s of the picture; the default is neutral. Unless set, it stays as the card has it", nick);

  install (object_class, setting,
      g_param_spec_int (
          property_names[setting], nick, blurb, minimum, maximum, defaults[setting], CONTROLLABLE));
}

static gchar *
describe_choice (const gchar *start, const gchar *const *names, const gchar *end)
{
  g_autofree gchar *list = g_strjoinv (", ", (gchar **) names);

  return g_strconcat (start, list, end, NULL);
}

void
gst_cx2341x_signal_install_properties (GObjectClass *object_class, gboolean with_radio)
{
  g_autofree gchar *norms =
      describe_choice ("TV standard of the input: ", cx2341x_norm_get_names (),
          ". Unless set, it stays as the card has it");
  g_autofree gchar *lists =
      describe_choice ("The list that channel is from: ", cx2341x_channel_get_lists (),
          ". Unless set, it follows the norm");

  install_name (object_class, CX2341X_CONTROL_INPUT, "Input",
      "Video input: tuner, composite1, svideo1, ... or an index. Unless set, it stays as the card "
      "has it, or becomes the tuner if a channel or frequency is given");
  install_name (object_class, CX2341X_CONTROL_AUDIO_INPUT, "Audio input",
      "Sound input: tuner, line1, ... or an index. Unless set, it is the one beside the video "
      "input");
  install_name (object_class, CX2341X_CONTROL_NORM, "Norm", norms);
  install_name (object_class, CHANNEL, "Channel",
      "TV channel, such as 7 or E10, from channel-list. It replaces frequency");
  install_name (object_class, CHANNEL_LIST, "Channel list", lists);
  install (object_class, CX2341X_CONTROL_FREQUENCY,
      g_param_spec_uint ("frequency", "Frequency",
          "The station's picture carrier, in Hz. It replaces channel; 0 leaves the tuner as it is",
          0, G_MAXINT, 0, FLAGS));
  install_picture_control (object_class, CX2341X_CONTROL_BRIGHTNESS, "Brightness", 0, 255);
  install_picture_control (object_class, CX2341X_CONTROL_CONTRAST, "Contrast", 0, 127);
  install_picture_control (object_class, CX2341X_CONTROL_SATURATION, "Saturation", 0, 127);
  install_picture_control (object_class, CX2341X_CONTROL_HUE, "Hue", -128, 127);
  install (object_class, CX2341X_CONTROL_VOLUME,
      g_param_spec_double ("volume", "Volume",
          "Linear gain of the sound input, in steps of 1 dB; 1 is unity. Unless set, it stays as "
          "the card has it",
          0, 4, 1, CONTROLLABLE));
  install (object_class, CX2341X_CONTROL_MUTE,
      g_param_spec_boolean ("mute", "Mute", "Silence the sound input", FALSE, CONTROLLABLE));
  install (object_class, CX2341X_CONTROL_SIGNAL,
      g_param_spec_boolean ("signal", "Signal",
          "Whether the input has a picture, from the PAUSED state up", FALSE, G_PARAM_READABLE));
  if (with_radio) {
    install (object_class, CX2341X_CONTROL_RADIO,
        g_param_spec_boolean (
            "radio", "Radio", "Receive the FM station at frequency, in Hz", FALSE, FLAGS));
  }
}

void
gst_cx2341x_signal_add_interfaces (GType type)
{
  gst_cx2341x_signal_balance_add_interface (type);
  g_type_add_interface_static (type, GST_TYPE_STREAM_VOLUME, &(GInterfaceInfo){ 0 });
}

static gint
volume_to_control (gdouble volume)
{
  const gdouble decibels = volume > 0 ? round (20 * log10 (volume)) : -INFINITY;

  return (gint) MAX (CX2341X_UNITY_VOLUME + VOLUME_PER_DECIBEL * decibels, 0);
}

static gdouble
volume_from_control (gint value)
{
  const gdouble decibels = (gdouble) (value - CX2341X_UNITY_VOLUME) / VOLUME_PER_DECIBEL;

  return value > 0 ? MIN (pow (10, decibels / 20), 4) : 0;
}

static void
forget (GstCx2341xSignalRequest *request, gint setting)
{
  request->given &= ~BIT (setting);
  request->numbers[setting] = defaults[setting];
  g_clear_pointer (&request->names[setting], g_free);
}

gboolean
gst_cx2341x_signal_set_property (GstCx2341xSignal *self, guint id, const GValue *value)
{
  const guint setting = id - GST_CX2341X_SIGNAL_FIRST_PROP;
  GstCx2341xSignalRequest *request = &self->request;
  gboolean given = TRUE;

  if (setting >= GST_CX2341X_SETTING_COUNT)
    return FALSE;

  g_mutex_lock (&self->lock);
  forget (request, setting);
  if (G_VALUE_HOLDS_STRING (value)) {
    given = g_value_get_string (value) != NULL && *g_value_get_string (value) != '\0';
    request->names[setting] = given ? g_value_dup_string (value) : NULL;
  } else if (G_VALUE_HOLDS_DOUBLE (value)) {
    self->volume = g_value_get_double (value);
    request->numbers[setting] = volume_to_control (self->volume);
  } else if (G_VALUE_HOLDS_UINT (value)) {
    request->numbers[setting] = (gint) g_value_get_uint (value);
    given = request->numbers[setting] != 0;
  } else {
    request->numbers[setting] =
        G_VALUE_HOLDS_INT (value) ? g_value_get_int (value) : g_value_get_boolean (value);
  }

  if (given) {
    request->given |= BIT (setting);
    self->pending |= BIT (setting);
    if (setting == CHANNEL || setting == CX2341X_CONTROL_FREQUENCY)
      forget (request, setting == CHANNEL ? CX2341X_CONTROL_FREQUENCY : CHANNEL);
  }
  g_mutex_unlock (&self->lock);
  return TRUE;
}

static const gchar *
get_card_name (const GstCx2341xSignal *self, guint control)
{
  const gchar *const *names = control == CX2341X_CONTROL_INPUT ? self->info->inputs
      : control == CX2341X_CONTROL_AUDIO_INPUT                 ? self->info->audio_inputs
                                                               : cx2341x_norm_get_names ();

  return (guint) self->values[control] < g_strv_length ((gchar **) names)
      ? names[self->values[control]]
      : NULL;
}

gboolean
gst_cx2341x_signal_get_property (GstCx2341xSignal *self, guint id, GValue *value)
{
  const guint setting = id - GST_CX2341X_SIGNAL_FIRST_PROP;

  if (setting >= GST_CX2341X_SETTING_COUNT)
    return FALSE;

  g_mutex_lock (&self->lock);
  const gboolean live = (self->known & ~self->pending & ~self->applying & BIT (setting)) != 0;
  const gint number = live ? self->values[setting] : self->request.numbers[setting];

  if (G_VALUE_HOLDS_STRING (value)) {
    g_value_set_string (value, live ? get_card_name (self, setting) : self->request.names[setting]);
  } else if (G_VALUE_HOLDS_DOUBLE (value)) {
    g_value_set_double (value,
        number == volume_to_control (self->volume) ? self->volume : volume_from_control (number));
  } else if (G_VALUE_HOLDS_UINT (value)) {
    g_value_set_uint (value, number);
  } else if (G_VALUE_HOLDS_INT (value)) {
    g_value_set_int (value, number);
  } else {
    g_value_set_boolean (value, number);
  }
  g_mutex_unlock (&self->lock);
  return TRUE;
}

/* Handlers may set properties or change the state, which a device listener must not wait for. */
static void
announce (GstElement *element, gpointer user_data)
{
  GstCx2341xSignal *self = user_data;

  g_mutex_lock (&self->lock);
  const guint settings = self->unannounced;
  self->unannounced = 0;
  g_mutex_unlock (&self->lock);

  for (gint setting = 0; setting < CONTROL_COUNT; setting++) {
    if (settings & BIT (setting) &&
        g_object_class_find_property (G_OBJECT_GET_CLASS (element), property_names[setting]))
      g_object_notify (G_OBJECT (element), property_names[setting]);
  }
}

/* With the lock held. The element's own changes are notified by g_object_set(). */
static void
learn (GstCx2341xSignal *self, Cx2341xControl control, gint value)
{
  const gint before = self->known & BIT (control) ? self->values[control] : defaults[control];
  const gboolean is_news = value != before && !(self->applying & BIT (control));

  self->values[control] = value;
  self->known |= BIT (control);
  if (is_news && self->unannounced == 0)
    gst_element_call_async (self->card->element, announce, self, NULL);
  if (is_news)
    self->unannounced |= BIT (control);
}

static GError *
describe_absence (const GstCx2341xSignal *self)
{
  const gchar *input = get_card_name (self, CX2341X_CONTROL_INPUT);

  return g_error_new (CX2341X_ERROR, CX2341X_ERROR_IO,
      "%s on the input %s. Check the source, the cable, and the input, norm and channel "
      "properties.",
      self->had_signal ? "The signal was lost" : "There is no signal", input != NULL ? input : "");
}

static void
on_event (const Cx2341xEvent *event, gpointer user_data)
{
  GstCx2341xSignal *self = user_data;
  g_autoptr (GError) warning = NULL;

  if (event->type != CX2341X_EVENT_CONTROL || event->control >= CONTROL_COUNT)
    return;

  g_mutex_lock (&self->lock);
  learn (self, event->control, event->value);
  if (event->control == CX2341X_CONTROL_SIGNAL) {
    if (!event->value && !self->values[CX2341X_CONTROL_RADIO])
      warning = describe_absence (self);
    self->had_signal = event->value;
  }
  g_mutex_unlock (&self->lock);

  if (warning != NULL)
    gst_cx2341x_card_warn (self->card, warning);
}

/* Not every card has every control, and a card may round what it was given. */
static void
read_card (GstCx2341xSignal *self, guint controls)
{
  for (gint control = 0; control < CX2341X_CONTROL_SIGNAL; control++) {
    gint value = 0;

    if (controls & BIT (control) &&
        cx2341x_device_get_control (self->device, control, &value, NULL))
      on_event (&(Cx2341xEvent){ CX2341X_EVENT_CONTROL, control, value, NULL }, self);
  }
}

/* With apply_lock held. Gives the card the pending settings, and reads them and `extra` back. */
static gboolean
apply (GstCx2341xSignal *self, guint extra, GError **error)
{
  GstCx2341xSignalRequest request = { 0 };

  g_mutex_lock (&self->lock);
  const guint settings = self->applying = self->pending;
  self->pending = 0;
  gst_cx2341x_signal_request_copy (&request, &self->request);
  g_mutex_unlock (&self->lock);

  const gboolean done = gst_cx2341x_signal_request_apply (&request, settings, self->device, error);

  if (done)
    gst_cx2341x_signal_request_copy (&self->accepted, &request);
  gst_cx2341x_signal_request_clear (&request);
  read_card (self, settings | extra);

  g_mutex_lock (&self->lock);
  self->applying = 0;
  g_mutex_unlock (&self->lock);
  return done;
}

/* g_object_set() holds back its notifications until it has set every property. The first of them
 * is therefore the moment to apply a channel with its list, or an input with its norm, as one. */
static void
on_notify (GstCx2341xSignal *self)
{
  g_autoptr (GError) error = NULL;

  g_mutex_lock (&self->lock);
  const gboolean has_work = self->device != NULL && self->pending != 0;
  g_mutex_unlock (&self->lock);
  if (!has_work)
    return;

  g_mutex_lock (&self->apply_lock);
  if (self->device != NULL && !apply (self, BIT (CX2341X_CONTROL_FREQUENCY), &error)) {
    /* A refused value is taken back, or it would fail the next start. */
    g_mutex_lock (&self->lock);
    if (self->pending == 0)
      gst_cx2341x_signal_request_copy (&self->request, &self->accepted);
    g_mutex_unlock (&self->lock);
  }
  g_mutex_unlock (&self->apply_lock);
  if (error != NULL)
    gst_cx2341x_card_warn (self->card, error);
}

static void
detach (GstCx2341xSignal *self)
{
  cx2341x_device_remove_listener (self->device, on_event, self);
  g_mutex_lock (&self->lock);
  self->device = NULL;
  self->known = 0;
  self->had_signal = FALSE;
  memset (self->values, 0, sizeof self->values);
  g_mutex_unlock (&self->lock);
}

gboolean
gst_cx2341x_signal_start (GstCx2341xSignal *self, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->apply_lock);
  Cx2341xDevice *device = self->card->device;
  const Cx2341xCardInfo *info = cx2341x_device_get_info (device, error);
  gboolean present = FALSE;

  if (info == NULL || self->device != NULL)
    return info != NULL;

  g_mutex_lock (&self->lock);
  self->device = device;
  self->info = info;
  self->pending = self->request.given;
  g_mutex_unlock (&self->lock);
  cx2341x_device_add_listener (device, on_event, self);
  if (!apply (self, G_MAXUINT, error)) {
    detach (self);
    return FALSE;
  }

  /* Another element may have heard the news already. */
  cx2341x_signal_watch (device);
  if (cx2341x_signal_check (device, &present, NULL) && present)
    on_event (&(Cx2341xEvent){ CX2341X_EVENT_CONTROL, CX2341X_CONTROL_SIGNAL, TRUE, NULL }, self);
  return TRUE;
}

void
gst_cx2341x_signal_stop (GstCx2341xSignal *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->apply_lock);
  Cx2341xDevice *device = self->device;

  if (device == NULL)
    return;
  cx2341x_signal_unwatch (device);
  detach (self);

  /* Whoever records next expects the sound of the picture's input. */
  if (self->accepted.numbers[CX2341X_CONTROL_RADIO]) {
    const GstCx2341xSignalRequest radio_off = { .given = BIT (CX2341X_CONTROL_RADIO) };

    gst_cx2341x_signal_request_apply (&radio_off, radio_off.given, device, NULL);
  }
}

GstCx2341xSignal *
gst_cx2341x_signal_new (GstCx2341xCard *card)
{
  GstCx2341xSignal *self = g_new0 (GstCx2341xSignal, 1);

  self->card = card;
  self->volume = 1;
  memcpy (self->request.numbers, defaults, sizeof defaults);
  g_mutex_init (&self->apply_lock);
  g_mutex_init (&self->lock);
  g_signal_connect_swapped (card->element, "notify", G_CALLBACK (on_notify), self);
  gst_cx2341x_signal_balance_attach (card->element);
  return self;
}

void
gst_cx2341x_signal_free (GstCx2341xSignal *self)
{
  gst_cx2341x_signal_request_clear (&self->request);
  gst_cx2341x_signal_request_clear (&self->accepted);
  g_mutex_clear (&self->lock);
  g_mutex_clear (&self->apply_lock);
  g_free (self);
}
