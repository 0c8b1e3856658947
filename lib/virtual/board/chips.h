/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chips, and what each one's registers mean for the signal. */
#pragma once

#include "virtual/board/chip.h"

/* The values are the `source` numbers of the line inputs. */
typedef enum {
  VC_VIDEO_UNCONNECTED,
  VC_VIDEO_COMPOSITE1,
  VC_VIDEO_COMPOSITE2,
  VC_VIDEO_COMPOSITE3,
  VC_VIDEO_SVIDEO1,
  VC_VIDEO_SVIDEO2,
  VC_VIDEO_TUNER,
} VcVideoConnector;

typedef enum {
  VC_AUDIO_UNCONNECTED,
  VC_AUDIO_TV,
  VC_AUDIO_LINE1,
  VC_AUDIO_LINE2,
  VC_AUDIO_RADIO,
} VcAudioConnector;

/* Picture intermediate frequencies. */
enum {
  VC_IF_M_KHZ = 45750,
  VC_IF_JAPAN_KHZ = 58750,
  VC_IF_EUROPE_KHZ = 38900,
  VC_IF_SECAM_LC_KHZ = 33900,
};

#define VC_MAX_IFS 3

typedef struct {
  VcVideoInput input; /* as if there were a signal; `source` is not set */
  VcVideoConnector connector;
  gint if_khz[VC_MAX_IFS]; /* of the norms that the digitiser is set for; unused ones are 0 */
} VcVideoSetup;

typedef struct {
  VcAudioConnector connector; /* unconnected if muted */
  gboolean garbled;           /* the wrong sound standard, or clocks that disagree */
  gint rate;
  gdouble gain[2];
} VcAudioSetup;

/* Variant: VcEepromContent. */
typedef struct {
  guint32 model;
  const gchar *revision; /* four characters */
  guint32 serial;
  guint8 standards;
  guint8 tuner_id;
  guint8 radio_tuner_id; /* 0 for none */
  guint8 audio_id;
  guint8 decoder_id;
  gboolean radio;
  guint8 infrared;
} VcEepromContent;

extern const VcChipClass vc_eeprom_class;

extern const VcChipClass vc_saa7115_class;
void vc_saa7115_get_video (const VcChip *chip, VcVideoSetup *setup);
/* Sets `rate`, and may set `garbled`. */
void vc_saa7115_get_audio_clock (const VcChip *chip, VcAudioSetup *setup);

/* Variant: guint16, the content of the product register. */
extern const VcChipClass vc_msp4400_class;
/* Sets all but `rate`. */
void vc_msp4400_get_audio (const VcChip *chip, VcAudioSetup *setup);

/* Variant: guint8, the content of the part register. */
extern const VcChipClass vc_cx2584x_class;
void vc_cx2584x_get_video (const VcChip *chip, VcVideoSetup *setup);
/* `serial` is what arrives at its serial port. */
void vc_cx2584x_get_audio (const VcChip *chip, const VcAudioSetup *serial, VcAudioSetup *setup);

extern const VcChipClass vc_wm8775_class;
void vc_wm8775_get_audio (const VcChip *chip, VcAudioSetup *setup);

extern const VcChipClass vc_saa7127_class;
extern const VcChipClass vc_saa7129_class;
void vc_saa712x_get_output (const VcChip *chip, VcTvOutput *output);

/* Variant: VcTunerType. */
typedef struct {
  gint band_tops_khz[2];
  guint8 bands[3];
  guint8 fm_band; /* 0 for none */
} VcTunerType;

extern const VcChipClass vc_tuner_class;
/* The carrier that comes out at `if_khz`, or 0 if the band switch keeps it out. */
gint vc_tuner_get_tv_khz (const VcChip *chip, gint if_khz);
gint vc_tuner_get_fm_khz (const VcChip *chip);

typedef struct {
  gboolean tv;
  gboolean fm;
  gboolean muted;
  gint if_khz;
  gint sound_carrier_khz;
} VcDemodulatorSetup;

extern const VcChipClass vc_tda9887_class;
void vc_tda9887_get_setup (const VcChip *chip, VcDemodulatorSetup *setup);

extern const VcChipClass vc_tea5767_class;
/* 0 if it is muted or in standby. */
gint vc_tea5767_get_fm_khz (const VcChip *chip);
