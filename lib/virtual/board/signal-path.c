/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/board/signal-path.h"

typedef struct {
  gint khz;
  guint source;
  gint ident_hz;
} Station;

/* Every station sends the norm that the card is set to. docs/model.md lists them. */
static const Station tv_stations[] = {
  { 67250, 8, 0 }, /* the three on which Linux starts */
  { 91250, 9, 0 },
  { 400000, 10, 0 },
  { 175250, 11, 3500 }, /* US 7, E5 */
  { 210250, 12, 4500 }, /* E10 */
  { 471250, 13, 5500 }, /* US 14, E21 */
  { 0 },
};

static const Station fm_stations[] = {
  { 87500, 0, 6500 },
  { 100000, 0, 7500 },
  { 0 },
};

enum {
  LINE1_IDENT_HZ = 1500,
  LINE2_IDENT_HZ = 2500,
  TV_WINDOW_KHZ = 250,
  FM_WINDOW_KHZ = 75,
};

/* What leaves the tuners. */
typedef struct {
  const Station *tv;
  const Station *fm;
  gint sound_carrier_khz;
  gboolean tv_muted;
} Tuning;

static const Station *
find_station (const Station *stations, gint khz, gint window)
{
  for (const Station *station = stations; station->khz != 0; station++)
    if (ABS (khz - station->khz) <= window)
      return station;
  return NULL;
}

static const Station *
find_tv_station (const VcChip *tuner, gint if_khz)
{
  return find_station (tv_stations, vc_tuner_get_tv_khz (tuner, if_khz), TV_WINDOW_KHZ);
}

static const Station *
find_fm_station (gint khz)
{
  return find_station (fm_stations, khz, FM_WINDOW_KHZ);
}

static void
tune_with_demodulator (const VcChip *tuner, const VcChip *demodulator, Tuning *tuning)
{
  VcDemodulatorSetup setup;

  vc_tda9887_get_setup (demodulator, &setup);
  if (setup.tv)
    tuning->tv = find_tv_station (tuner, setup.if_khz);
  if (setup.fm && !setup.muted)
    tuning->fm = find_fm_station (vc_tuner_get_fm_khz (tuner));
  tuning->sound_carrier_khz = setup.sound_carrier_khz;
  tuning->tv_muted = setup.muted;
}

/* A real can of this kind is built for one norm. This one follows the digitiser. */
static void
tune_without_demodulator (const VcChip *tuner, const VcVideoSetup *video, Tuning *tuning)
{
  for (guint i = 0; i < VC_MAX_IFS && video->if_khz[i] != 0 && tuning->tv == NULL; i++) {
    tuning->tv = find_tv_station (tuner, video->if_khz[i]);
    tuning->sound_carrier_khz = video->if_khz[i] >= VC_IF_M_KHZ ? 4500 : 5500;
  }
  tuning->fm = find_fm_station (vc_tuner_get_fm_khz (tuner));
}

static void
tune (VcChip *const *chips, const VcVideoSetup *video, Tuning *tuning)
{
  if (chips[VC_ROLE_DEMODULATOR] != NULL)
    tune_with_demodulator (chips[VC_ROLE_TUNER], chips[VC_ROLE_DEMODULATOR], tuning);
  else
    tune_without_demodulator (chips[VC_ROLE_TUNER], video, tuning);
  if (chips[VC_ROLE_FM_TUNER] != NULL)
    tuning->fm = find_fm_station (vc_tea5767_get_fm_khz (chips[VC_ROLE_FM_TUNER]));
}

static void
follow_video (
    const VcVideoSetup *setup, const Tuning *tuning, gboolean signal_present, VcVideoInput *video)
{
  gboolean from_tuner = setup->connector == VC_VIDEO_TUNER;

  *video = setup->input;
  if (from_tuner)
    video->source = tuning->tv != NULL ? tuning->tv->source : 0;
  else
    video->source = signal_present ? setup->connector : 0;

  if (video->quality == VC_PICTURE_NONE)
    return;
  if (video->source == 0)
    video->quality = VC_PICTURE_SNOW;
  else if (from_tuner && !video->is_50hz && tuning->sound_carrier_khz != 4500)
    video->quality = VC_PICTURE_BROKEN; /* only 625-line norms have such a channel */
}

static void
get_audio_setup (VcChip *const *chips, VcAudioSetup *setup)
{
  const VcChip *digitiser = chips[VC_ROLE_DIGITISER];

  if (digitiser->class == &vc_cx2584x_class) {
    VcAudioSetup serial;

    vc_wm8775_get_audio (chips[VC_ROLE_SOUND], &serial);
    vc_cx2584x_get_audio (digitiser, &serial, setup);
  } else {
    vc_msp4400_get_audio (chips[VC_ROLE_SOUND], setup);
    vc_saa7115_get_audio_clock (digitiser, setup);
  }
}

static void
follow_audio (
    const VcAudioSetup *setup, const Tuning *tuning, gboolean signal_present, VcAudioInput *audio)
{
  gboolean radio = setup->connector == VC_AUDIO_RADIO;
  gboolean tuned = radio || setup->connector == VC_AUDIO_TV;
  const Station *station = radio ? tuning->fm : tuning->tv;

  *audio = (VcAudioInput){
    .rate = setup->rate, .gain = { setup->gain[0], setup->gain[1] }, .radio = radio
  };
  if (setup->connector == VC_AUDIO_UNCONNECTED || setup->rate == 0 ||
      (setup->gain[0] == 0 && setup->gain[1] == 0) || (!tuned && !signal_present) ||
      (setup->connector == VC_AUDIO_TV && tuning->tv_muted)) {
    audio->quality = VC_SOUND_SILENT;
  } else if (setup->garbled || (tuned && station == NULL)) {
    audio->quality = VC_SOUND_NOISE;
  } else {
    audio->quality = VC_SOUND_GOOD;
    if (tuned)
      audio->ident_hz = station->ident_hz;
    else
      audio->ident_hz = setup->connector == VC_AUDIO_LINE1 ? LINE1_IDENT_HZ : LINE2_IDENT_HZ;
  }
}

void
vc_signal_path_follow (VcChip *const *chips, gboolean signal_present, const VcLineData *lines,
    VcReception *reception, VcBoardState *state)
{
  const VcChip *digitiser = chips[VC_ROLE_DIGITISER];
  Tuning tuning = { 0 };
  VcVideoSetup video;
  VcAudioSetup audio;

  if (digitiser->class == &vc_cx2584x_class)
    vc_cx2584x_get_video (digitiser, &video);
  else
    vc_saa7115_get_video (digitiser, &video);
  if (signal_present)
    tune (chips, &video, &tuning);
  follow_video (&video, &tuning, signal_present, &state->video);

  /* The sound chips look at this. */
  *reception = (VcReception){
    .video = state->video.source != 0,
    .is_50hz = state->video.is_50hz,
    .tv_station = tuning.tv != NULL,
    .fm_station = tuning.fm != NULL,
    .sound_carrier_khz = tuning.sound_carrier_khz,
  };
  if (reception->video)
    reception->lines = *lines;

  get_audio_setup (chips, &audio);
  follow_audio (&audio, &tuning, signal_present, &state->audio);

  if (chips[VC_ROLE_TV_ENCODER] != NULL)
    vc_saa712x_get_output (chips[VC_ROLE_TV_ENCODER], &state->tv);
}
