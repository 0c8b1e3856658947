/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One card, shared by everyone in the process who names it. All functions are thread-safe. */
#pragma once

#include <cx2341x/norm.h>

G_BEGIN_DECLS

typedef struct Cx2341xDevice Cx2341xDevice;

typedef enum {
  CX2341X_CAN_CAPTURE_MPEG = 1 << 0,
  CX2341X_CAN_CAPTURE_YUV = 1 << 1,
  CX2341X_CAN_CAPTURE_PCM = 1 << 2,
  CX2341X_CAN_CAPTURE_VBI = 1 << 3,
  CX2341X_CAN_TUNE = 1 << 4,
  CX2341X_CAN_RADIO = 1 << 5,
  CX2341X_CAN_DECODE = 1 << 6,
  CX2341X_CAN_OSD = 1 << 7,
  CX2341X_CAN_BLIT = 1 << 8,
  CX2341X_CAN_PAUSE_CAPTURE = 1 << 9,
  CX2341X_CAN_USER_DATA = 1 << 10,
  CX2341X_CAN_MONITOR = 1 << 11, /* its TV picture can be read back */
  CX2341X_CAN_WAIT = 1 << 12,    /* it waits for a slow host, so nothing is ever dropped */
} Cx2341xCapabilities;

/* Owned by the library, which may add fields at the end. Lists end with NULL. */
typedef struct {
  const gchar *name;   /* "Hauppauge WinTV PVR-350" */
  const gchar *driver; /* "ivtv", "vfio-pci", "virtual", ... */
  Cx2341xCapabilities capabilities;
  const gchar *const *inputs;       /* "tuner", "svideo1", "composite1", ... */
  const gchar *const *audio_inputs; /* "tuner", "line1", ... */
  const gchar *const *outputs;      /* "svideo+composite", "composite", ...; empty without any */
  guint32 encoder_version;          /* firmware, 0xMMmmBBBB; 0 if not known */
  guint32 decoder_version;
} Cx2341xCardInfo;

/* Card-wide state. It stays as it is until someone sets it. */
typedef enum {
  CX2341X_CONTROL_INPUT,           /* index into inputs; also selects the audio input beside it */
  CX2341X_CONTROL_AUDIO_INPUT,     /* index into audio_inputs */
  CX2341X_CONTROL_NORM,            /* Cx2341xNorm of the input */
  CX2341X_CONTROL_FREQUENCY,       /* Hz: the picture carrier, or the FM station with RADIO on */
  CX2341X_CONTROL_RADIO,           /* 1: the tuner receives FM and feeds the sound input */
  CX2341X_CONTROL_BRIGHTNESS,      /* 0 to 255, neutral 128 */
  CX2341X_CONTROL_CONTRAST,        /* 0 to 127, neutral 64 */
  CX2341X_CONTROL_SATURATION,      /* 0 to 127, neutral 64 */
  CX2341X_CONTROL_HUE,             /* -128 to 127 */
  CX2341X_CONTROL_VOLUME,          /* 0 to 65535; 512 a decibel, unity by default */
  CX2341X_CONTROL_MUTE,            /* 1: the input is silent */
  CX2341X_CONTROL_SIGNAL,          /* read-only; 1: the digitiser is locked to a picture */
  CX2341X_CONTROL_OUTPUT,          /* index into outputs */
  CX2341X_CONTROL_OUTPUT_NORM,     /* Cx2341xNorm of the TV output; some drivers tie it to NORM */
  CX2341X_CONTROL_AUDIO_MODE,      /* Cx2341xAudioRouting for stereo streams being played */
  CX2341X_CONTROL_DUAL_AUDIO_MODE, /* Cx2341xAudioRouting for two-language streams */
} Cx2341xControl;

#define CX2341X_UNITY_VOLUME 58880

typedef enum {
  CX2341X_ROUTE_STEREO,
  CX2341X_ROUTE_LEFT,
  CX2341X_ROUTE_RIGHT,
  CX2341X_ROUTE_MONO,
  CX2341X_ROUTE_SWAPPED,
} Cx2341xAudioRouting;

typedef enum {
  CX2341X_EVENT_CONTROL, /* `control` now has `value` */
  CX2341X_EVENT_PLANE,   /* a setting of the OSD plane, or the display size, has changed */
  CX2341X_EVENT_WARNING, /* `error` happened and the card goes on, as after a firmware reload */
  CX2341X_EVENT_FAILED,  /* `error` is final: every later call fails with it */
} Cx2341xEventType;

typedef struct {
  Cx2341xEventType type;
  Cx2341xControl control;
  gint value;
  const GError *error;
} Cx2341xEvent;

/* Runs on any thread, perhaps on two at once. It must not block, nor add or remove listeners. */
typedef void (*Cx2341xListener) (const Cx2341xEvent *event, gpointer user_data);

/* Finds the card that `name` means (NULL: $CX2341X_DEVICE, else "auto") and returns a reference to
 * it. `needed` is the job that "auto" must find a card for. The card itself is not touched until it
 * is first used, so every user of a virtual card can add options before it powers up. */
CX2341X_API Cx2341xDevice *cx2341x_device_open (
    const gchar *name, Cx2341xCapabilities needed, GError **error);
CX2341X_API Cx2341xDevice *cx2341x_device_ref (Cx2341xDevice *self);
/* The last reference closes the card. */
CX2341X_API void cx2341x_device_unref (Cx2341xDevice *self);

/* The device string of this very card, without options: "pci:0000:04:00.0", "virtual:id=0". */
CX2341X_API const gchar *cx2341x_device_get_id (const Cx2341xDevice *self);

/* Starts the card if this is its first use, which takes seconds on a real one. The result lives as
 * long as the device. */
CX2341X_API const Cx2341xCardInfo *cx2341x_device_get_info (Cx2341xDevice *self, GError **error);

CX2341X_API gboolean cx2341x_device_get_control (
    Cx2341xDevice *self, Cx2341xControl control, gint *value, GError **error);
/* INPUT, NORM and RADIO fail as busy during any capture, and OUTPUT_NORM during playback, unless
 * the value stays the same. */
CX2341X_API gboolean cx2341x_device_set_control (
    Cx2341xDevice *self, Cx2341xControl control, gint value, GError **error);

CX2341X_API void cx2341x_device_add_listener (
    Cx2341xDevice *self, Cx2341xListener listener, gpointer user_data);
/* Once this returns, the listener is not running and will not run again. */
CX2341X_API void cx2341x_device_remove_listener (
    Cx2341xDevice *self, Cx2341xListener listener, gconstpointer user_data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Cx2341xDevice, cx2341x_device_unref)

G_END_DECLS
