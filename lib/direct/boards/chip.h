/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a board's chip drivers have in common. The board keeps one state; after each change every
 * chip is shown that state and brings its own registers into line. */
#pragma once

#include "direct/boards/board.h"
#include "direct/boards/eeprom.h"
#include "direct/boards/i2c.h"

typedef struct {
  const gchar *name;
  guint8 route;       /* in the terms of the board's digitiser */
  guint8 audio_input; /* the one beside it */
} CxVideoInput;

typedef struct {
  const gchar *name;
  guint8 route;        /* in the terms of the board's sound processor */
  guint8 switch_route; /* in those of the switch before it, if there is one */
} CxAudioInput;

typedef struct {
  gint input, audio_input;
  const CxVideoInput *video;
  const CxAudioInput *audio; /* the radio's, while it is on */
  Cx2341xNorm norm;
  gboolean radio;
  gint tv_frequency; /* Hz */
  gint fm_frequency;
  gint brightness, contrast, saturation, hue, volume; /* in the ranges of Cx2341xControl */
  gboolean mute;
  gint width, height;
  gint audio_rate;
  gboolean sliced_vbi;
  gboolean video_enabled;
  gint output;
  Cx2341xNorm output_norm;
  gboolean tv_enabled;
} CxBoardState;

typedef enum {
  CX_CHANGE_VIDEO_INPUT = 1 << 0,
  CX_CHANGE_AUDIO_INPUT = 1 << 1,
  CX_CHANGE_NORM = 1 << 2,
  CX_CHANGE_RADIO = 1 << 3,
  CX_CHANGE_FREQUENCY = 1 << 4,
  CX_CHANGE_PICTURE = 1 << 5,
  CX_CHANGE_VOLUME = 1 << 6,
  CX_CHANGE_SIZE = 1 << 7,
  CX_CHANGE_AUDIO_RATE = 1 << 8,
  CX_CHANGE_OUTPUT = 1 << 9,
  CX_CHANGE_OUTPUT_NORM = 1 << 10,
  CX_CHANGE_TV_ENABLED = 1 << 11,
  /* The first update after start() has this flag and all those above. */
  CX_CHANGE_FIRST = 1 << 12,
  CX_CHANGE_VBI = 1 << 13,
  CX_CHANGE_VIDEO_ENABLED = 1 << 14,
  CX_CHANGE_AUDIO_CLOCKS = 1 << 15,
} CxChanges;

#define CX_CHANGES_AT_START (2 * CX_CHANGE_FIRST - 1)
#define CX_CHANGES_OF_STATION (CX_CHANGE_NORM | CX_CHANGE_RADIO | CX_CHANGE_FREQUENCY)

typedef struct CxChipDriver CxChipDriver;

/* The start of each driver's own structure. */
typedef struct {
  CxI2cClient client;
  const CxChipDriver *driver;
  const CxEeprom *eeprom;
  const CxBoardState *state;
  Cx2341xCapabilities capabilities; /* what probe() found that it adds to the board */
} CxChip;

/* Only update() is required. I2C errors need no handling: the board collects them. */
struct CxChipDriver {
  const gchar *name;
  guint8 address;
  gboolean optional; /* the board does without it if nothing answers */
  gsize size;        /* of its structure, if that is more than a CxChip */

  /* Identifies the chip. */
  gboolean (*probe) (CxChip *chip, GError **error);
  /* Writes the registers that no setting affects. The chip may be as another driver left it. */
  gboolean (*start) (CxChip *chip, GError **error);
  void (*update) (CxChip *chip, CxChanges changes);

  /* Digitisers */
  gboolean (*has_signal) (CxChip *chip);
  guint (*read_vbi) (CxChip *chip, Cx2341xVbiLine lines[3]);
  /* TV encoders. FALSE if it cannot send that service. */
  gboolean (*put_vbi) (CxChip *chip, const Cx2341xVbiLine *line, gboolean enabled);
};

extern const CxChipDriver cx_cx2584x_driver;
extern const CxChipDriver cx_msp34xx_driver;
extern const CxChipDriver cx_saa711x_driver;
extern const CxChipDriver cx_saa7127_driver;
extern const CxChipDriver cx_tea5767_driver;
extern const CxChipDriver cx_tuner_driver;
extern const CxChipDriver cx_wm8775_driver;

/* Routes of the SAA711x: composite on mode 0 to 5, S-Video on mode 6 to 9. */
#define CX_SAA711X_COMPOSITE(n) (n)
#define CX_SAA711X_SVIDEO(n) (6 + (n))

/* Routes of the CX2584x, by the numbers of its pins In1 to In8. */
#define CX_CX2584X_COMPOSITE(pin) (0xF0 + (pin) -1)
#define CX_CX2584X_SVIDEO(luma, chroma) (0xC0 + (((chroma) -4) << 4) + (luma) -1)

enum {
  CX_CX2584X_SERIAL,
  CX_CX2584X_SOUND_IF_IN8,
};

typedef enum {
  CX_MSP_SOUND_IF,
  CX_MSP_SCART1,
  CX_MSP_SCART2,
  CX_MSP_SCART3,
  CX_MSP_MONO,
} CxMspRoute;

#define CX_WM8775_AIN(n) (1 << ((n) -1))

#define CX_KERNEL_BACKEND_ADVICE "Bind the card to the ivtv driver to use the kernel backend."

/* Reports that something else than the driver's chip is at its address, and returns FALSE. */
gboolean cx_chip_refuse (const CxChip *chip, const gchar *found, GError **error);

/* The service that is sliced from a line of a field; 0 for none. */
Cx2341xVbiService cx_chip_get_sliced_service (const CxChip *chip, gint field, gint line);

/* TRUE for the norms that are broadcast in 6 MHz channels with sound at 4.5 MHz. */
gboolean cx_norm_is_system_mn (Cx2341xNorm norm);
