/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A stand-in for a machine with cards: sysfs and /dev are folders under $CX2341X_SYSROOT, and this
 * program answers the system calls on the nodes itself, as Linux 6.1's drivers would. */
#pragma once

#include "support/support.h"

#include <linux/videodev2.h>

typedef enum {
  TRAIT_ENCODER_COMMANDS = 1 << 0,
  TRAIT_LOCKS_CONTROLS = 1 << 1,   /* during a capture */
  TRAIT_QUEUE = 1 << 2,            /* videobuf2 */
  TRAIT_FIXED_SIZE = 1 << 3,       /* S_FMT succeeds and changes nothing */
  TRAIT_OWN_CONTROLS = 1 << 4,     /* pvrusb2's: set one by one, and some missing */
  TRAIT_TRANSPORT_STREAM = 1 << 5, /* it can make one */
  TRAIT_TUNER_NORM_ONLY = 1 << 6,  /* on the tuner input */
  TRAIT_INPUT_STATUS = 1 << 7,     /* ENUMINPUT tells the signal, and G_TUNER does not */
  TRAIT_WIDE_RANGES = 1 << 8,      /* cx88's picture controls */
} Trait;

typedef struct {
  const gchar *driver;
  const gchar *sysfs_driver;
  const gchar *label; /* of its MPEG node */
  const gchar *name;
  const gchar *inputs[4]; /* a tuner, S-Video and composite, as the driver spells them */
  gboolean is_usb;
  guint16 vendor_id;
  guint16 product_id;
  Trait traits;
  gsize read_size;
} Model;

extern const Model model_pvr150, model_pvr350, model_pvrusb2, model_blackbird, model_cx18,
    model_cx23885, model_cx231xx;

typedef enum {
  FAULT_NONE,
  FAULT_SILENCE,
  FAULT_END_OF_FILE,
  FAULT_DEAD_FIRMWARE, /* silence; ivtv reloads it at an open while nothing runs */
  FAULT_UNPLUG,
  FAULT_OFF_THE_BUS, /* silence and all ones, with the driver still bound */
} Fault;

/* Set the fields while no pipeline runs, and read them after it. */
typedef struct {
  const Model *model;
  gchar *folder; /* in sysfs */
  gint number;   /* of its MPEG node */
  gboolean present;

  gint input; /* 0 tuner, 1 S-Video, 2 composite */
  gint audio_input;
  v4l2_std_id std;
  guint32 frequency; /* in steps of 62.5 kHz */
  guint width;
  guint height;
  gboolean signal;
  GHashTable *controls;

  int open_error;
  guint missed_pings; /* so many opens fail during a capture, though the firmware is well */
  guint start_delay;  /* ms without data after each start */
  Fault fault;
  gsize fault_offset; /* in each run of the MPEG stream */
  guint fault_count;  /* runs that it strikes */
  gint cut_frame;     /* the raw frame that comes only in part, or -1 */

  guint starts;
  guint calls;
  guint signal_changes; /* calls that set input, norm or frequency */
  guint encoder_commands;
  guint64 waited;  /* ms that polls and unanswered pings would have taken */
  guint64 noticed; /* `waited` when a capture that a fault had struck was stopped */

  /* The stand-in's own */
  gconstpointer owner;
  gsize position;
  guint delay_left;
  gboolean struck;
} Card;

#define RAW_FRAME_SIZE (720 * 480 * 3 / 2)

/* Before any other. Cards record a numbered NTSC clip, which is then "stream.mpg". */
void machine_init (void);
/* Adds a case, which starts on a machine without cards. */
void machine_add_test (const gchar *path, GTestDataFunc test, gconstpointer data);

/* `place` is a PCI address or USB port. ivtv's other nodes are numbered from `number` as usual. */
Card *machine_add_card (const Model *model, const gchar *place, gint number);
/* A CX23415 that is bound to `driver` (or NULL), with no V4L2 nodes. */
void machine_add_chip (const gchar *address, const gchar *driver);
void machine_add_webcam (gint number);
/* ivtvfb's for that card, or with NULL the desktop's. What is drawn goes to its file. */
void machine_add_framebuffer (Card *card, gint number);
void machine_unplug (Card *card);
void machine_plug (Card *card, gint number);
/* Another program starts to record from the card. */
void machine_occupy (Card *card);

/* Where a file of the machine really is. */
gchar *machine_path (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* The nodes that any process has opened since the last call, as "video0 fb1 ". */
gchar *machine_take_opened (void);

gint card_get_control (const Card *card, guint32 id);
void card_set_control (Card *card, guint32 id, gint value);
