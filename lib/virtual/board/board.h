/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board around the codec chip: identity, GPIO, the I2C bus and the chips on it
 * (docs/hardware/boards.md). It has no thread, lock or clock of its own: the caller serialises all
 * calls on one board, and none blocks. */
#pragma once

#include <glib.h>

typedef struct VcBoard VcBoard;

typedef enum {
  VC_DIGITISER_SAA7115,
  VC_DIGITISER_CX2584X,
} VcDigitiser;

typedef struct {
  const gchar *name; /* the value of the `board` option */
  guint16 device_id; /* CX_PCI_DEVICE_* */
  guint16 subsystem_vendor;
  guint16 subsystem_device;
  guint8 slot; /* PCI slot number; a PVR-500's units need theirs */
  VcDigitiser digitiser;
  gboolean has_tv_output;
} VcBoardIdentity;

#define VC_DEFAULT_BOARD "pvr350"

/* NULL if there is no such board. */
const VcBoardIdentity *vc_board_find (const gchar *name);
/* "pvr150, pvr250, ...", for messages. Free it. */
gchar *vc_board_list_names (void);

/* Called from within vc_board_write(), with one line of text and no newline. May be NULL. */
typedef struct {
  void (*trace) (gpointer user_data, const gchar *line); /* "i2c-write 0x21 saa7115 87 01" */
  void (*violation) (gpointer user_data, const gchar *line);
  gpointer user_data;
} VcBoardHooks;

VcBoard *vc_board_new (const VcBoardIdentity *identity, const VcBoardHooks *hooks);
void vc_board_free (VcBoard *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (VcBoard, vc_board_free)

/* The I2C and GPIO registers, by offset into BAR0. They work with no firmware running. The board
 * traces whole I2C messages, so single writes to the I2C registers are not worth tracing. */
gboolean vc_board_has_register (guint32 offset);
guint32 vc_board_read (VcBoard *self, guint32 offset);
void vc_board_write (VcBoard *self, guint32 offset, guint32 value);

/* Whether the sources that are plugged in send anything; TRUE at first. */
void vc_board_set_signal (VcBoard *self, gboolean present);

/* What the current frame of the input carries, for the digitiser's read-back registers. */
typedef struct {
  gboolean has_caption[2]; /* by field */
  guint8 caption[2][2];    /* with parity bits */
  gboolean has_wss;
  guint16 wss; /* 14 bits */
} VcLineData;

void vc_board_set_line_data (VcBoard *self, const VcLineData *data);

/* Every register that has been written, chip by chip: lines of "CHIP 0xREGISTER 0xVALUE". Free it.
 */
gchar *vc_board_dump (const VcBoard *self);

/* ---- What the chips, as they are set up now, make of the signal ---- */

typedef enum {
  VC_PICTURE_NONE,   /* the digitiser is not set up, or its output is off */
  VC_PICTURE_SNOW,   /* no signal: nothing plugged in, no station, or the signal has gone */
  VC_PICTURE_BROKEN, /* a signal, but the set-up contradicts itself */
  VC_PICTURE_GOOD,
} VcPictureQuality;

typedef enum {
  VC_VBI_OFF,
  VC_VBI_RAW,
  VC_VBI_TELETEXT,
  VC_VBI_CAPTION,
  VC_VBI_WSS,
  VC_VBI_VPS,
} VcVbiMode;

#define VC_VBI_LINES 24

typedef struct {
  VcPictureQuality quality;
  gboolean clocks_running; /* the pixel port drives the encoder: INITIALIZE_INPUT may hang */
  gboolean is_50hz;        /* the source follows it; the encoder's frame rate has to agree */
  gint width;              /* after the scaler; the encoder's frame size has to agree */
  gint height;
  gboolean colour;             /* FALSE: the chroma path is not connected */
  gint brightness;             /* added to luma; 0 is neutral */
  gdouble contrast;            /* 1 is neutral */
  gdouble saturation;          /* 1 is neutral */
  gdouble hue;                 /* degrees */
  guint source;                /* 1 to 31, the number of the input or station; 0 for none */
  gboolean vbi_sliced;         /* the format of the VBI lines sent to the encoder */
  guint8 vbi[2][VC_VBI_LINES]; /* VcVbiMode, by field and by TV line within the field */
} VcVideoInput;

typedef enum {
  VC_SOUND_SILENT, /* not routed, muted, or no signal on a line input */
  VC_SOUND_NOISE,  /* tuned to no station */
  VC_SOUND_GOOD,
} VcSoundQuality;

typedef struct {
  VcSoundQuality quality;
  gint rate;       /* Hz of the sample clock, 0 if it is not running. Sample the source at this
                      rate: if the encoder assumes another, the pitch is wrong, as it should be */
  gdouble gain[2]; /* left and right: volume and balance; 1 at Linux's defaults */
  gboolean radio;  /* the source is the FM tuner */
  gint ident_hz;   /* a second, quieter tone that names the source in the built-in signal, or 0 */
} VcAudioInput;

typedef struct {
  gboolean enabled; /* set up and switched on: otherwise the TV shows nothing */
  gboolean is_50hz;
  gboolean colour; /* FALSE: the subcarrier does not suit the norm */
  gboolean colour_bars;
  VcLineData lines;
  gboolean has_vps;
  guint8 vps[5]; /* payload bytes 2, 8, 9, 10 and 11 */
} VcTvOutput;

typedef struct {
  VcVideoInput video;
  VcAudioInput audio;
  VcTvOutput tv;
} VcBoardState;

/* Cheap. Valid until the next call on the board; plain data, so a copy can leave the lock. */
const VcBoardState *vc_board_get_state (VcBoard *self);

/* ---- The same, applied to pixels and samples. Pure functions, for any thread ---- */

/* 8-bit 4:2:0. */
typedef struct {
  guint8 *planes[3];
  gint strides[3];
  gint width;
  gint height;
} VcBoardPicture;

/* For the built-in signal only: draws `source` as five black or white cells, highest bit first,
 * over the left 5/16 of the bottom 1/12 of the picture. */
void vc_board_mark_picture (const VcVideoInput *video, const VcBoardPicture *picture);

/* Turns the source's picture into the digitiser's, in place: picture controls, or black, snow or a
 * torn picture, which `frame_number` animates. Free for a good picture at defaults. */
void vc_board_digitise_picture (
    const VcVideoInput *video, const VcBoardPicture *picture, guint64 frame_number);

/* For the built-in signal only: adds the `ident_hz` tone at 1/32 of full scale to interleaved
 * stereo. `position` counts the sample pairs before these. */
void vc_board_mark_sound (
    const VcAudioInput *audio, gint16 *samples, gsize pairs, guint64 position);

/* Turns the source's sound into the sound chip's, in place: gain, or silence or noise. */
void vc_board_digitise_sound (
    const VcAudioInput *audio, gint16 *samples, gsize pairs, guint64 position);
